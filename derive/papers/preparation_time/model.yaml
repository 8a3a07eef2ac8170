title: Parallel units whose repair facility needs preparation after each repair
source: >-
  Y. A. Mwanga, J. W. Joubert and V. S. S. Yadavalli, A Complex Three-Unit Parallel System with
  Preparation Time for Repair
constants:
  n: 3
parameters:
  lambda: failure rate of a unit
  mu: repair rate
  gamma: preparation rate
variables:
  failed: 0..n
  preparing: 0..1
initial: {failed: 0, preparing: 0}
rules:
  - when: failed < n
    rate: (n - failed)*lambda
    set: {failed: failed + 1}
  - when: failed > 0 and preparing == 0
    rate: mu
    set: {failed: failed - 1, preparing: 1}
  - when: preparing == 1
    rate: gamma
    set: {preparing: 0}
tags:
  up: failed < n
