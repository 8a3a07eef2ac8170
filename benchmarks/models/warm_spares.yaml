title: One active unit and n warm spares, with imperfect coverage and a reboot
constants: {n: 3}
parameters:
  lambda: failure rate of the active unit
  nu: failure rate of a spare
  mu: repair rate
  beta: reboot rate
  c: {about: coverage, range: probability}
variables: {failed: 0..n + 1, rebooting: 0..1}
initial: {failed: 0, rebooting: 0}
rules:
  - {when: rebooting == 0 and failed < n, rate: c*lambda + (n - failed)*nu, set: {failed: failed + 1}}
  - {when: rebooting == 0 and failed < n, rate: (1 - c)*lambda, set: {failed: failed + 1, rebooting: 1}}
  - {when: rebooting == 0 and failed == n, rate: lambda, set: {failed: failed + 1}}
  - {when: rebooting == 1, rate: beta, set: {rebooting: 0}}
  - {when: rebooting == 0 and failed > 0, rate: mu, set: {failed: failed - 1}}
tags:
  up: rebooting == 0 and failed <= n
