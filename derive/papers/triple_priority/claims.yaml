format: 1
model: triple_priority
note: >-
  Formulas and numbers are as extracted by machine from the published paper, so a discrepancy may be the
  extraction's and not the authors'. The text came through character recognition, which damaged many subscripts.
  They are read from the symbols beside them, and a formula for which that fails is listed as unreadable.
notation: {sojourn: \mu}
claims:
  - section: Transition probabilities
    claims:
      - id: p10
        equation: p_{10} = f^*(\lambda_1)
      - id: p12
        equation: p_{12} = 1 - f^*(\lambda_1)
      - id: p23
        equation: p_{23} = f^*(\lambda_2)
      - id: p25
        equation: p_{25} = 1 - f^*(\lambda_2)
      - id: p30
        equation: p_{30} = r^*(\lambda)
      - id: p34
        equation: p_{34} = 1 - r^*(\lambda)
      - id: p43
        equation: p_{43} = f^*(\lambda_2)
      - id: p45
        equation: p_{45} = 1 - f^*(\lambda_2)
      - id: p56
        equation: p_{56} = p_{86} = p_{11,6} = 1
      - id: p67
        equation: p_{67} = r^*(\lambda)
      - id: p68
        equation: p_{68} = 1 - r^*(\lambda)
      - id: p70
        equation: p_{70} = r_1^*(\lambda + \lambda_1)
      - id: p97
        equation: p_{97} = r^*(\lambda)
      - id: p98
        equation: p_{98} = 1 - r^*(\lambda)
      - id: p10,7
        equation: p_{10,7} = f^*(\lambda_1)
      - id: p10,11
        equation: p_{10,11} = 1 - f^*(\lambda_1)
      - id: row sums
        equation: >-
          p_{01} + p_{03} = p_{10} + p_{12} = p_{23} + p_{25} = p_{30} + p_{34} = p_{43} + p_{45} = p_{56} =
          p_{67} + p_{68} = p_{70} + p_{79} + p_{7,10} = p_{86} = p_{97} + p_{98} = p_{10,7} + p_{10,11} =
          p_{11,6} = 1
  - section: Recursive relations (1) for the time to failure
    measure: MTSF
    claims:
      - id: (1) phi0
        recursion: \phi_0(t) = Q_{01}(t) Ⓢ \phi_1(t) + Q_{03}(t) Ⓢ \phi_3(t)
      - id: (1) phi1
        recursion: \phi_1(t) = Q_{10}(t) Ⓢ \phi_0(t) + Q_{13.2}(t) Ⓢ \phi_3(t) + Q_{15.2}(t)
      - id: (1) phi3
        recursion: \phi_3(t) = Q_{30}(t) Ⓢ \phi_0(t) + Q_{34}(t) Ⓢ \phi_4(t)
      - id: (1) phi4
        recursion: \phi_4(t) = Q_{43}(t) Ⓢ \phi_3(t) + Q_{45}(t)
  - section: Recursive relations (3) for availability
    measure: availability
    claims:
      - id: (3) A0
        recursion: A_0(t) = M_0(t) + q_{01}(t) © A_1(t) + q_{03}(t) © A_3(t)
      - id: (3) A1
        recursion: >-
          A_1(t) = M_1(t) + q_{10}(t) © A_0(t) + q_{13.2}(t) © A_3(t) + [q_{17.2,5,6}(t) +
          q_{17.2,5,(6,8)^n}(t)] © A_7(t)
      - id: (3) A3
        recursion: A_3(t) = M_3(t) + q_{30}(t) © A_0(t) + q_{34}(t) © A_4(t)
      - id: (3) A4
        recursion: A_4(t) = M_4(t) + q_{43}(t) © A_3(t) + [q_{47.5,6}(t) + q_{47.5,(6,8)^n}(t)] © A_7(t)
      - id: (3) A7
        recursion: A_7(t) = M_7(t) + q_{70}(t) © A_0(t) + q_{79}(t) © A_9(t) + q_{7,10}(t) © A_{10}(t)
      - id: (3) A9
        recursion: A_9(t) = M_9(t) + [q_{97}(t) + q_{97.(6,8)^n}(t)] © A_7(t)
      - id: (3) A10
        recursion: A_{10}(t) = M_{10}(t) + [q_{10,7}(t) + q_{10,7.11,6}(t) + q_{10,7.11,(6,8)^n}(t)] © A_7(t)
  - section: Recursive relations (4) for the busy period
    measure: busy_period
    claims:
      - id: (4) B0
        recursion: B_0(t) = q_{01}(t) © B_1(t) + q_{03}(t) © B_3(t)
      - id: (4) B1
        recursion: >-
          B_1(t) = W_1(t) + q_{10}(t) © B_0(t) + q_{13.2}(t) © B_3(t) + [q_{17.2,5,6}(t) +
          q_{17.2,5,(6,8)^n}(t)] © B_7(t)
      - id: (4) B3
        recursion: B_3(t) = W_3(t) + q_{30}(t) © B_0(t) + q_{34}(t) © B_4(t)
      - id: (4) B4
        recursion: B_4(t) = W_4(t) + q_{43}(t) © B_3(t) + [q_{47.5,6}(t) + q_{47.5,(6,8)^n}(t)] © B_7(t)
      - id: (4) B7
        recursion: B_7(t) = W_7(t) + q_{70}(t) © B_0(t) + q_{79}(t) © B_9(t) + q_{7,10}(t) © B_{10}(t)
  - section: Recursive relations (5) for the visits
    measure: visits
    claims:
      - id: (5) N0
        recursion: N_0(t) = Q_{01}(t) Ⓢ \{1 + N_1(t)\} + Q_{03}(t) Ⓢ \{1 + N_3(t)\}
      - id: (5) N1
        recursion: >-
          N_1(t) = Q_{10}(t) Ⓢ N_0(t) + Q_{13.2}(t) Ⓢ N_3(t) + [Q_{17.2,5,6}(t) + Q_{17.2,5,(6,8)^n}(t)] Ⓢ
          N_7(t)
      - id: (5) N3
        recursion: N_3(t) = Q_{30}(t) Ⓢ N_0(t) + Q_{34}(t) Ⓢ N_4(t)
      - id: (5) N4
        recursion: N_4(t) = Q_{43}(t) Ⓢ N_3(t) + [Q_{47.5,6}(t) + Q_{47.5,(6,8)^n}(t)] Ⓢ N_7(t)
      - id: (5) N7
        recursion: N_7(t) = Q_{70}(t) Ⓢ N_0(t) + Q_{79}(t) Ⓢ N_9(t) + Q_{7,10}(t) Ⓢ N_{10}(t)
  - section: Measures
    note: >-
      M_i and W_i are the integrals of the paper's M_i(t) and W_i(t), which section VII makes equal to the
      sojourn times. The paper states no values, so errors are sized at an example with exponential repair
      times.
    values:
      lambda: 0.1
      lambda1: 0.2
      lambda2: 0.3
      f: exponential(1.5)
      r: exponential(2)
      r1: exponential(2.5)
    symbols:
      A: availability
      B: busy_period
      N: visits
      M_0: sojourn(0)
      M_1: sojourn(1)
      M_3: sojourn(3)
      M_4: sojourn(4)
      M_7: sojourn(7)
      M_9: sojourn(9)
      M_{10}: sojourn(10)
      W_1: sojourn(1)
      W_3: sojourn(3)
      W_4: sojourn(4)
      W_7: sojourn(7)
      W_9: sojourn(9)
      W_{10}: sojourn(10)
    parts:
      N_0: >-
        (\mu_0 + \mu_1 p_{01})(1 - p_{43} p_{34}) + (\mu_3 + \mu_4 p_{34})(p_{01} p_{13.2} + p_{03})
      D_0: >-
        (1 - p_{34} p_{43})(1 - p_{01} p_{10}) - p_{30}(p_{01} p_{13.2} + p_{03})
      N_1: >-
        [p_{70}\{(M_0 + M_1 p_{01})(1 - p_{34} p_{43}) + (M_3 + M_4 p_{34})(p_{03} + p_{01} p_{13.2})\} +
        D_0(M_7 + M_9 p_{79} + M_{10} p_{7,10})]
      D_1: >-
        [p_{70}\{(\mu_0 + \mu_1 p_{01})(1 - p_{34} p_{43}) + (\mu_3 + \mu_4 p_{34})(p_{03} + p_{01}
        p_{13.2})\} + D_0(\mu_7 + \mu_9 p_{79} + \mu_{10} p_{7,10})]
      N_2: >-
        [p_{70}\{(W_1 p_{01})(1 - p_{34} p_{43}) + (W_3 + W_4 p_{34})(p_{03} + p_{01} p_{13.2})\} + D_0(W_7
        + W_9 p_{79} + W_{10} p_{7,10})]
      N_3: >-
        p_{70}(1 - p_{34} p_{43})
    claims:
      - id: D0
        measure: MTSF
        denominator: D_0
      - id: N0/D0
        measure: MTSF
        formula: \frac{N_0}{D_0}
      - id: N1/D1
        measure: availability
        formula: \frac{N_1}{D_1}
      - id: N2/D1
        measure: busy_period
        formula: \frac{N_2}{D_1}
      - id: N3/D1
        measure: visits
        formula: \frac{N_3}{D_1}
      - id: profit
        measure: profit
        formula: K_0 A - K_1 B - K_2 N
  - section: Sojourn times with Weibull repair times
    note: >-
      The survival functions are exp(-α t^η). The paper gives the same formulas for M_i and W_i. It states
      no values, so errors are sized at an example with η = 0.5.
    clocks:
      f: weibull(eta, alpha^(-1/eta))
      r: weibull(eta, alpha1^(-1/eta))
      r1: weibull(eta, alpha2^(-1/eta))
    values: {alpha: 1.5, alpha1: 2, alpha2: 2.5, lambda: 0.1, lambda1: 0.2, lambda2: 0.3, eta: 0.5}
    claims:
      - id: mu0
        equation: \mu_0 = \frac{1}{\lambda + \lambda_1}
      - id: mu1
        equation: \mu_1 = \frac{\Gamma(1 + \frac{1}{\eta})}{(\alpha + \lambda_1)^{\frac{1}{\eta}}}
      - id: mu4
        equation: \mu_4 = \frac{\Gamma(1 + \frac{1}{\eta})}{(\alpha + \lambda_2)^{\frac{1}{\eta}}}
      - id: mu7
        equation: \mu_7 = \frac{\Gamma(1 + \frac{1}{\eta})}{(\lambda + \lambda_1 + \alpha_2)^{\frac{1}{\eta}}}
      - id: mu9
        equation: \mu_9 = \frac{\Gamma(1 + \frac{1}{\eta})}{(\lambda + \alpha_1)^{\frac{1}{\eta}}}
      - id: mu10
        equation: \mu_{10} = \frac{\Gamma(1 + \frac{1}{\eta})}{(\alpha + \lambda_1)^{\frac{1}{\eta}}}
  - section: Sojourn times at η = 0.5
    clocks:
      f: weibull(1/2, alpha^(-2))
      r: weibull(1/2, alpha1^(-2))
      r1: weibull(1/2, alpha2^(-2))
    values: {alpha: 1.5, alpha1: 2, alpha2: 2.5, lambda: 0.1, lambda1: 0.2, lambda2: 0.3}
    claims:
      - id: mu1 at 0.5
        equation: \mu_1 = \frac{2}{(\alpha + \lambda_1)^2}
      - id: mu4 at 0.5
        equation: \mu_4 = \frac{2}{(\alpha + \lambda_2)^2}
      - id: mu7 at 0.5
        equation: \mu_7 = \frac{2}{(\lambda + \lambda_1 + \alpha_2)^2}
      - id: mu9 at 0.5
        equation: \mu_9 = \frac{2}{(\lambda + \alpha_1)^2}
      - id: mu10 at 0.5
        equation: \mu_{10} = \frac{2}{(\alpha + \lambda_1)^2}
  - section: Sojourn times at η = 1
    clocks:
      f: exponential(alpha)
      r: exponential(alpha1)
      r1: exponential(alpha2)
    claims:
      - id: mu1 at 1
        equation: \mu_1 = \frac{1}{\alpha + \lambda_1}
      - id: mu4 at 1
        equation: \mu_4 = \frac{1}{\alpha + \lambda_2}
      - id: mu7 at 1
        equation: \mu_7 = \frac{1}{\lambda + \lambda_1 + \alpha_2}
      - id: mu9 at 1
        equation: \mu_9 = \frac{1}{\lambda + \alpha_1}
      - id: mu10 at 1
        equation: \mu_{10} = \frac{1}{\alpha + \lambda_1}
  - section: Not checked
    claims:
      - id: p01, p03, p79, p7,10
        unreadable: The fractions are lost. For S7 to S9 the model takes λ1, as p97 = r*(λ) requires.
      - id: general sojourn times
        unreadable: The line of sojourn times in section V is mostly lost.
      - id: M_i(t), W_i(t)
        unreadable: The exponents are damaged, and the bars over the distribution functions are lost.
      - id: B9, B10, N9, N10
        unreadable: >-
          In (4) and (5), the subscript of the function on the right cannot be read, but does not look like
          the 7 of (3).
      - id: mu3, M3, W3
        unreadable: In section VII the rate beside α1 may be λ1 or λ. The model has λ.
      - id: p_ij of section VII
        unreadable: Numerators and denominators are run together.
      - id: Figures 1 to 5
        unreadable: The figures were lost in extraction.
