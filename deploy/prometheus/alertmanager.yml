route:
  receiver: controls
  group_by: [alertname, instance]
  group_wait: 30s
  repeat_interval: 12h
  routes:
    # One message for each bearing, and a daily reminder until it is replaced or shelved.
    - matchers: ['team="maintenance"']
      receiver: maintenance
      group_by: [instance, asset]
      repeat_interval: 24h

inhibit_rules:
  - source_matchers: ['alertname="BearingReplace"']
    target_matchers: ['alertname=~"BearingNotice|BearingOpportunity"']
    equal: [instance, asset]
  # One cause, one message.
  - source_matchers: ['alertname=~"EdgeAgentDown|EdgeAgentDisconnected|EdgeAgentCannotStore"']
    target_matchers: ['alertname=~"EdgeAgentSilent|EdgeAgentOutboxStuck|BearingSensor"']
    equal: [instance]

# Nobody is told until a receiver is given a destination, such as:
#    email_configs:
#      - {to: planners@plant.example, from: alerts@plant.example, smarthost: "mail.plant.example:587"}
receivers:
  - name: maintenance
  - name: controls
