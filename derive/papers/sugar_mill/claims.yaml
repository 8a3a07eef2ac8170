format: 1
model: sugar_mill
note: >-
  Formulas and numbers are as extracted by machine from the published paper, so a discrepancy may be the
  extraction's and not the authors'. The state diagram was lost, so the graph and the tags of the model are a
  reconstruction from these same transition probabilities. Every verdict rests on that reconstruction.
claims:
  - section: Transition probabilities
    claims:
      - id: p01
        equation: p_{01} = \frac{\lambda_1}{\lambda_1 + \gamma_1}
      - id: p02
        equation: p_{02} = \frac{\gamma_1}{\lambda_1 + \gamma_1}
      - id: p01 (second)
        equation: p_{01} = g_1^*(2\lambda_2 + \gamma_2)
      - id: p13
        equation: p_{13} = 2\lambda_2 \frac{[1 - g_1^*(2\lambda_2 + \gamma_2)]}{2\lambda_1 + \gamma_2}
      - id: p13 (second)
        equation: p_{13} = \gamma_2 \frac{[1 - g_1^*(2\lambda_2 + \gamma_2)]}{2\lambda_2 + \gamma_2}
      - id: p14
        equation: p_{14} = \gamma_2 \frac{[1 - g_1^*(2\lambda_2 + \gamma_2)]}{2\lambda_2 + \gamma_2}
      - id: p25
        equation: p_{25} = p_{36} = p_{47} = p_{5,15} = 1
      - id: p68
        equation: p_{68} = g_1^*(\lambda_2 + \gamma_3)
      - id: p69
        equation: >-
          p_{69} = \frac{\lambda_2 + \gamma_2}{\gamma_3 + \lambda_2} [1 - g_1^*(\lambda_2 + \gamma_3)] =
          p_{6,13}^{(9)}
      - id: p69 via 10
        note: Run together with the next equation in the extracted text, and parted here.
        equation: p_{69}^{(10)} = \frac{\gamma_3}{\gamma_3 + \lambda_2} [1 - g_1^*(\lambda_2 + \gamma_3)]
      - id: p7,11
        equation: p_{7,11} = 1
      - id: p8,12
        equation: P_{8,12} = P_{11,15} = P_{14,15} = P_{15,16} = P_{16,17} = 1
      - id: p17,0
        equation: P_{17,0} = 1
      - id: p12,0
        equation: p_{12,0} = h_1 * (\lambda_1 + \gamma_4)
      - id: p12,24
        equation: p_{12,24} = \frac{\lambda_1}{\gamma_4 + \lambda_1} [1 - h_1 * (\lambda_1 + \gamma_4)]
      - id: p12,18
        equation: p_{12,18} = \frac{\gamma_4}{\gamma_4 + \lambda_1} [1 - h_1 * (\lambda_1 + \gamma_4)]
      - id: p13,12
        equation: p_{13,12} = h_1 * (\lambda_1 + \gamma_5)
      - id: p13,19
        equation: >-
          p_{13,19} = \frac{\lambda_1}{\gamma_5 + \lambda_1} [1 - h_1 * (\lambda_1 + \gamma_5)] =
          p_{13,6}^{(19)}
      - id: p13,20
        equation: P_{13,20} = \frac{\gamma_5}{\gamma_5 + \lambda_1} [1 - h_1 * (\lambda_1 + \gamma_5)]
      - id: p8,21
        equation: P_{8,21} = P_{20,22} = P_{21,23} = P_{22,14} = P_{23,15} = 1
      - id: p24,25
        equation: P_{24,25} = 1
      - id: p25,1
        equation: P_{25,1} = h_1 * (\lambda_2 + \gamma_5)
      - id: p25,6 via 19
        equation: >-
          P_{25,6}^{(19)} = P_{25,19} \frac{\lambda_2}{\gamma_5 + \lambda_2} [1 - h_1 * (\lambda_2 +
          \gamma_5)]
      - id: p25,27 via 26
        note: Run together with the next equation in the extracted text, and parted here.
        equation: P_{25,27}^{(26)} = \frac{\gamma_5}{\gamma_5 + \lambda_2} [1 - h_1 * (\lambda_2 + \gamma_5)]
      - id: p25,15
        equation: p_{25,15} = 1
  - section: Profit
    claims:
      - id: profit
        measure: profit
        formula: C_0A_0 + C_1AR_0 - C_2B_0 - C_3BS_0 - C_4P_0 - C_5BR_0 - C_6BRS_0 - C_7R_0
  - section: Cut-off points
    note: The repair times are exponential, with rates α (g1), β (g2), λ (h1) and μ (h2).
    measure: profit
    clocks: {g1: exponential(alpha), g2: exponential(beta), h1: exponential(lambda), h2: exponential(mu)}
    values:
      beta: 0.25
      beta1: 0.002
      beta2: 0.25
      beta3: 100
      gamma: 0.002
      gamma1: 0.002
      gamma2: 0.002
      gamma3: 0.002
      gamma4: 0.002
      gamma5: 0.002
      alpha1: 100
      alpha2: 100
      C1: 500
      C2: 800
      C3: 400
      C5: 800
      C6: 1000
      C7: 1350
    claims:
      - id: cut-offs of C0
        cutoff: C0
        table: |
          C4, C0
          600, 1058.51
          1800, 1068.30
          3000, 1078.10
      - id: cut-offs of lambda1
        cutoff: lambda1
        values: {C0: 1000, C4: 800}
        table: |
          alpha, lambda1
          2, 0.3248
          3, 0.4962
          4, 0.6661
  - section: Not checked
    claims:
      - id: Figures 1 to 3
        unreadable: The figures were lost in extraction.
