// The charts of one life: its forecast, then its features.

import { html } from "./dom.js";
import { ageScale, plot } from "./plot.js";
import { NONE, band, figure, moment, percent, span } from "./words.js";

const MOST_FEATURES = 12;

// The charts read out the inspection nearest to the age `cursor`, or else the last.
export function charts(bearing, course, cursor) {
  const { inspections, total } = course;
  if (!inspections.length)
    return html("p", { class: "card empty" }, "This life has had no inspection.");
  const distance = ({ age }) => Math.abs(age - cursor);
  const read =
    cursor == null
      ? inspections.at(-1)
      : inspections.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  const since = course.life === bearing.life && bearing.age_now > inspections.at(-1).age;
  const across = ageScale([inspections[0].age, since ? bearing.age_now : inspections.at(-1).age]);
  const all = [
    ...forecastCharts(bearing, inspections, read),
    ...featureCharts(bearing, inspections, read, since),
  ];
  const key = [
    `Against age in ${bearing.time_unit}s; the shading is the 90% band. The figures are from the inspection at`,
    `${span(read.age, bearing.time_unit)}${read.time ? ` (${moment(read.time)})` : ""};`,
    "touch a chart to read another.",
    since ? "A ring is the latest reading." : "",
    total > inspections.length ? `The peaks among ${figure(total)} inspections are drawn.` : "",
  ];
  return [
    html(
      "div",
      { id: "charts" },
      all.map((chart) => plot(chart, across, cursor == null ? null : read.age)),
    ),
    html("small", {}, key.join(" ")),
  ];
}

function forecastCharts(bearing, inspections, read) {
  const unit = bearing.time_unit;
  const points = (values) => inspections.map((each) => ({ x: each.age, ...values(each) }));
  const share = (chance) => `${figure(100 * chance)}%`;
  const isChance = inspections.every((each) => each.indicator === each.failure_probability);
  const left = read.remaining_life;
  return [
    {
      title: "Life left",
      reading: left ? `${span(left.p50, unit)} (${band(left)})` : NONE,
      points: points(({ remaining_life: life }) => ({
        y: life?.p50,
        low: life?.p05,
        high: life?.p95,
      })),
    },
    {
      title: read.threshold == null ? "Indicator" : "Indicator against threshold",
      reading: (isChance ? percent : figure)(read.indicator),
      label: isChance ? share : figure,
      points: points((each) => ({
        y: each.indicator,
        level: each.threshold,
        tone: each.replace ? "grave" : null,
      })),
    },
    {
      title: "Chance of failure",
      reading: percent(read.failure_probability),
      label: share,
      logarithmic: true,
      points: points((each) => ({ y: each.failure_probability })),
    },
  ];
}

function featureCharts(bearing, inspections, read, since) {
  const watched = [...Object.keys(bearing.latest), ...bearing.limits.map(({ feature }) => feature)];
  const names = [...new Set([...watched, ...Object.keys(inspections.at(-1).features)])];
  return names.slice(0, Math.max(MOST_FEATURES, new Set(watched).size)).map((name) => {
    const limits = bearing.limits.filter(({ feature }) => feature === name);
    const valueIn = (features) => (Object.hasOwn(features, name) ? features[name] : null);
    const point = (x, y) => {
      const outside = limits.some(
        ({ above, below }) => y > (above ?? Infinity) || y < (below ?? -Infinity),
      );
      return { x, y, tone: outside ? "warn" : null };
    };
    const latest = valueIn(bearing.latest);
    return {
      title: name,
      reading: figure(valueIn(read.features)),
      points: inspections.map(({ age, features }) => point(age, valueIn(features))),
      levels: limits.flatMap(({ above, below }) => [above, below]).filter((level) => level != null),
      latest: since && latest != null ? point(bearing.age_now, latest) : null,
    };
  });
}
