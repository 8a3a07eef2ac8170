title: n units in parallel with one repairer, and a common cause that fails them all
constants: {n: 3}
parameters:
  lambda: failure rate of a unit
  gamma: rate of the common cause
  mu: repair rate
variables: {failed: 0..n}
initial: {failed: 0}
rules:
  - {when: failed < n, rate: (n - failed)*lambda, set: {failed: failed + 1}}
  - {when: failed < n, rate: gamma, set: {failed: n}}
  - {when: failed > 0, rate: mu, set: {failed: failed - 1}}
tags:
  up: failed < n
