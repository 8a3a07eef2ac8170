title: n units in parallel, whose repairer goes on vacation whenever none is failed
constants: {n: 3}
parameters:
  lambda: failure rate of a unit
  mu: repair rate
  theta: rate at which a vacation ends
variables: {failed: 0..n, away: 0..1}
initial: {failed: 0, away: 1}
rules:
  - {when: failed < n, rate: (n - failed)*lambda, set: {failed: failed + 1}}
  - {when: away == 1 and failed > 0, rate: theta, set: {away: 0}}
  - {when: away == 0 and failed > 1, rate: mu, set: {failed: failed - 1}}
  - {when: away == 0 and failed == 1, rate: mu, set: {failed: 0, away: 1}}
tags:
  up: failed < n
