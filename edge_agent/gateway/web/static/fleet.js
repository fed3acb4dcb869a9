// The fleet's table, its filters and its pager.

import { byId, html, patch } from "./dom.js";
import { KINDS, UNRELIABLE, ago, band, figure, percent, span, tag, toneOf } from "./words.js";

export const PAGE = 50;

const SELECTIONS = {
  all: "All",
  alerts: "With alerts",
  unacknowledged: "Unacknowledged",
  unreliable: "Stale or doubtful",
};
const HEADINGS = ["Bearing", "Condition", "Chance of failure", "Life left", "Age", "Last reading"];
const CALM = { none: "No inspection yet", population: "Normal (early estimate)" };

export function drawFleet(fleet, show, chosen) {
  patch(
    byId("selections"),
    Object.entries(SELECTIONS).map(([name, label]) =>
      html(
        "button",
        { "data-show": name, "aria-pressed": `${name === show}` },
        `${label} `,
        html("b", {}, figure(fleet.counts[name])),
      ),
    ),
  );
  const heading = html(
    "div",
    { class: "row heading" },
    HEADINGS.map((text) => html("div", {}, text)),
  );
  const rows = fleet.assets.map((state) => row(state, chosen));
  const nothing = fleet.counts.all
    ? "No bearing matches."
    : "No bearing has been heard yet. Each appears here with its first reading.";
  patch(byId("rows"), [
    rows.length
      ? html("div", { class: "card" }, heading, rows)
      : html("p", { class: "card empty" }, nothing),
  ]);
  patch(byId("pager"), fleet.matching > PAGE ? pager(fleet) : []);
}

function row(state, chosen) {
  const left = state.remaining_life;
  const forecast = { class: "forecast" };
  return html(
    "a",
    {
      class: state.quality in UNRELIABLE ? "row unreliable" : "row",
      href: `#${new URLSearchParams({ asset: state.asset })}`,
      "data-key": state.asset,
      "aria-current": `${state.asset === chosen}`,
    },
    html("div", {}, html("b", {}, state.asset), state.group && html("small", {}, state.group)),
    html("div", {}, condition(state)),
    html("div", forecast, percent(state.failure_probability)),
    html("div", forecast, span(left?.p50, state.time_unit), left && html("small", {}, band(left))),
    html("div", {}, span(state.age_now, state.time_unit)),
    html("div", {}, ago(state.last_seen), !state.running && html("small", {}, "pump stopped")),
  );
}

function condition(state) {
  const tags = Object.entries(KINDS).flatMap(([kind, { label }]) => {
    const alerts = state.alerts.filter((alert) => alert.kind === kind);
    const alert = alerts.find(({ status }) => status === "raised") ?? alerts[0];
    if (!alert) return [];
    const name = kind === "replace" && state.failed ? "Failed" : label;
    const text = alert.status === "raised" ? name : `${name} · ${alert.status}`;
    return tag(text, `${toneOf(alert)} ${alert.status}`);
  });
  if (state.decision === "replace" && !state.alerts.some(({ kind }) => kind === "replace")) {
    tags.push(tag(state.failed ? "Failed" : "Due · no open alert", "quiet"));
  }
  if (state.quality in UNRELIABLE) tags.push(tag(UNRELIABLE[state.quality].label, "doubt"));
  return tags.length ? tags : html("span", { class: "normal" }, CALM[state.quality] ?? "Normal");
}

function pager({ offset, matching, assets }) {
  const end = offset + assets.length;
  return [
    html("button", { "data-offset": Math.max(0, offset - PAGE), disabled: !offset }, "Back"),
    html("span", {}, `${figure(offset + 1)} to ${figure(end)} of ${figure(matching)}`),
    html("button", { "data-offset": end, disabled: end >= matching }, "Next"),
  ];
}
