title: A unit that wears out in n stages, and is set back by one stage at each inspection
constants: {n: 3}
parameters:
  lambda: rate of wear
  delta: rate of inspections
  beta: rate at which an inspection ends
  mu: rate of replacement
variables: {wear: 0..n, inspected: 0..1}
initial: {wear: 0, inspected: 0}
rules:
  - {when: inspected == 0 and wear < n, rate: lambda, set: {wear: wear + 1}}
  - {when: inspected == 0 and wear < n, rate: delta, set: {inspected: 1}}
  - {when: inspected == 1, rate: beta, set: {inspected: 0, wear: "max(wear - 1, 0)"}}
  - {when: wear == n, rate: mu, set: {wear: 0}}
tags:
  up: wear < n
