language: en
intents:
  SetLight:
    data:
      - sentences:
          - "<turn> {state} [the] {room:where} light[s] [(and;play some music)]"
        slots: {domain: light}
        requires_context: {kind: lit}
  StartTimer:
    data:
      - sentences:
          - "set a timer for {5..15,5:minutes} minute[s]"
          - "wait {hours} hours"
lists:
  state:
    values: [on, off]
  room:
    values:
      - {in: "(kitchen|galley)", out: 1, context: {kind: lit}}
      - {in: garden, out: 2, context: {kind: dark}}
  hours:
    range: {from: 2, to: 3, multiplier: 60}
expansion_rules:
  turn: (turn|switch)
skip_words: [please]
