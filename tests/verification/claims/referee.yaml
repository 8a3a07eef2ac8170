# Claims as a referee pastes them, about PAIR or, where `model` says so, STANDBY of claims_support.py.
# `right` is the verdict, or `refused` for an input error. The report or the error must hold `says`.
# In PAIR at mu = 1, MTSF = (3 lambda + 1)/(2 lambda^2), and at lambda = 0.1 the availability is 60/61.

# Matrices
- {right: equal, generator: 'Q = \begin{pmatrix}-2\lambda&2\lambda\\\mu&-\lambda-\mu\end{pmatrix}_{2 \times 2}'}
- {right: different, generator: 'Q=-\begin{pmatrix}-2\lambda&2\lambda\\\mu&-\lambda-\mu\end{pmatrix}'}
- {right: equal, generator: 'Q=\lambda\begin{pmatrix}-2&2\\\mu/\lambda&-1-\mu/\lambda\end{pmatrix}'}
- {right: equal, generator: '-Q_T = \begin{bmatrix}2\lambda & -2\lambda \\ -\mu & \lambda+\mu\end{bmatrix}.'}
- {right: different, generator: '-Q = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}'}
- {right: different, generator: '\begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}/2'}
- {right: equal, generator: '\frac{1}{2}\begin{bmatrix}-4\lambda & 4\lambda \\ 2\mu & -2\lambda-2\mu\end{bmatrix}'}
- {right: equal, generator: 'sI - Q = \begin{pmatrix}s+2\lambda & -2\lambda \\ -\mu & s+\lambda+\mu\end{pmatrix}'}
- right: equal
  says: sources in the rows
  generator: '\mathbf{Q}^{\top} = \left[\begin{array}{cc}-2\lambda & \mu \\ 2\lambda & -(\lambda+\mu)\end{array}\right] \quad (3)'
- right: equal
  generator: |
    \begin{equation}
    Q = [q_{ij}] = \lambda \begin{pmatrix} -2 & 2 & 0 \\ 0 & -1 & 1 \\ 0 & 0 & 0 \end{pmatrix}
      + \mu \begin{pmatrix} 0 & 0 & 0 \\ 1 & -1 & 0 \\ 0 & 1 & -1 \end{pmatrix} \label{eq:Q}
    \end{equation}
- right: different
  generator: 'Q = \begin{pmatrix}-2\lambda&2\lambda\\\mu&-\lambda-\mu\end{pmatrix} = \lambda\begin{pmatrix}-2&2\\\mu&-1-\mu\end{pmatrix}'
- {right: equal, generator: 'Q = [-2*lambda 2*lambda 0; mu -(lambda + mu) lambda; 0 mu -mu];'}
- {right: equal, generator: "Q = [-2*lambda 2*lambda 0\n  mu -(lambda + mu) lambda\n  0 mu -mu];"}
- {right: different, generator: "Q = [-2*lambda 2*lambda\n  mu -mu]"}
- {right: different, generator: 'A = [-2*lambda, 2*lambda; mu, -mu]'}
- {right: different, generator: 'Q + I = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}'}
- {right: refused, says: inverse, generator: 'Q = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}^{-1}'}
- {right: refused, says: inverse, generator: 'Q^2 = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}'}
- {right: refused, says: determinant, generator: '\begin{vmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{vmatrix}'}
- {right: refused, says: matrix, generator: '\det Q = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}'}
- {right: refused, says: added, generator: 'Q = 1 + \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}'}
- {right: refused, says: one matrix, generator: 'Q = \begin{bmatrix}-2\lambda & 2\lambda \\ \mu & -\lambda-\mu\end{bmatrix}, \mu = 3'}
- {right: refused, says: cannot stand, generator: [["5 = -2 lambda", "2 lambda"], ["mu", "-lambda - mu"]]}
- {right: equal, generator: 'Q=(■(-2λ&2λ@μ&-(λ+μ)))'}
- {right: different, generator: 'Q=-Matrix([[-2*lambda, 2*lambda], [mu, -lambda - mu]])'}
- {right: equal, generator: 'Q = {{-2 lambda, 2 lambda}, {mu, -(lambda + mu)}}'}
- {right: equal, generator: "-2λ\t2λ\nμ\t-(λ+μ)"}

# Tables of numbers
- {right: equal, table: "lambda, availability\n(×10⁻³), (%)\n100, 98.36"}
- {right: equal, table: "S.N., λ (x10-3), % availability\n1, 100, 98.36"}
- {right: undecided, says: but right as, table: "λ, Availability (x100)\n0.1, 98.36"}
- {right: refused, says: (k), table: "lambda, MTSF (k)\n0.1, 65.0"}
- right: undecided
  says: disagree on mu
  table: |
    \caption{MTSF for $\mu=2$}
    \begin{tabular}{cc}
    $\lambda$ & MTSF \\
    0.1 & 65.0 \\
    \end{tabular}
- {right: equal, says: units of 0.01, table: "S.No., lambda, availability (%)\n1, 0.1, 98.36\n2, 0.2, 94.59"}
- {right: different, says: "94,95 for 94.59", table: "No.; λ; Availability, %\n1; 0,1; 98,36\n2; 0,2; 94,95"}
- {right: different, table: "lambda, availability (%)\n0.1, 0.9836"}
- {right: equal, table: "lambda, availability [%]\n0.1, 98.36%"}
- {right: equal, table: "lambda (×10⁻³), MTSF\n10, 5150"}
- {right: different, table: "lambda (×10⁻³), MTSF\n0.1, 65.0"}
- {right: equal, table: "λ (10^-3/h), MTSF (×10³ h)\n10, 5.15"}
- {right: equal, table: "λ (per 1000 hours), MTSF(h)\n10, 5150"}
- {right: equal, table: "lambda (FIT), unavailability (ppm)\n100000000, 16393"}
- {right: equal, table: "10^3 λ, MTSF/10^3\n10, 5.15"}
- {right: equal, table: "Failure rate (λ), Availability (A)\n0.1, 0.9836"}
- right: equal
  table: |
    \begin{tabular}{ccc}
    \hline
    Sr. No. & $\lambda$ ($\times 10^{-2}$) & \textbf{Availability} (\%) \\ \hline
    1 & 10 & 98.36 \\
    \end{tabular}
- {right: equal, columns: {"A (%)": availability}, table: "lambda, A (%)\n0.1, 98.36"}
- {right: equal, table: "lambda, MTSF (mu=2), MTSF at mu=1/2\n1, 2.50, 1.75"}
- {right: different, table: "lambda, MTSF (mu=2)\n1, 2.00"}
- {right: undecided, says: "'0.2' stands above", table: "Table 4: MTSF when the repair rate is 0.2\nlambda, MTSF\n1, 2.00"}
- {right: equal, table: "Table 4.1: MTSF of the 1-out-of-2 system of [3]\nlambda, MTSF\n1, 2.00"}
- {right: undecided, says: disagree on mu, table: "Table 2: MTSF for mu = 2\nlambda, MTSF\n1, 2.00"}
- {right: equal, says: lambda = 0.1, table: "Table 2: results for λ = 0.1\nMTSF, availability\n65.0, 0.9836"}
- {right: undecided, says: above, table: "Table 2 (all values in %)\nlambda, availability\n0.1, 0.9836"}
- {right: undecided, says: hours and years, table: "lambda (per hour), MTSF (years)\n0.1, 65.0"}
- {right: equal, columns: {MTSF (years): MTSF/8760 (hours)}, table: "lambda (per hour), MTSF (years)\n0.01, 0.588"}
- {right: refused, says: may mean, table: "lambda ×10⁻³, MTSF\n10, 5150"}
- {right: refused, says: (log), table: "lambda (log), MTSF\n0.1, 65.0"}
- {right: refused, says: (inverse), table: "lambda, MTSF (inverse)\n0.1, 65.0"}
- {right: refused, says: twice, table: "lambda, MTSF lambda=0.1\n0.5, 65.0"}

# Tables of transitions
- {right: undecided, says: above, complete: false, transitions: "Rates for mu = 1\nfrom, to, rate\nS1, S0, 1"}
- {right: equal, transitions: "No., From, To, Rate (per hour), Event\n1, S0, S1, 2λ, failure\n2, S1, S0, μ, repair\n3, S1, S2, λ, failure\n4, S2, S1, μ, repair"}
- {right: different, complete: false, transitions: "from, to, rate (×10⁻³)\nS1, S0, mu"}
- {right: equal, complete: false, transitions: "from, to, rate (×10⁻³)\nS1, S0, 1000 mu"}
- {right: undecided, says: probability, complete: false, transitions: "from, to, rate, probability\nS1, S0, mu, 0.5"}
- {right: refused, says: cannot stand, complete: false, transitions: "from, to, rate\nS1, S0, lambda = mu"}
- {right: refused, says: heading, complete: false, transitions: "from, to, rate (reciprocal)\nS1, S0, mu"}

# Equations
- {right: equal, values: {lambda: 0.1}, equation: 'p_{10} = \frac{\mu}{\lambda+\mu} = 0.909'}
- {right: different, values: {lambda: 0.1}, equation: 'p_{10} = \frac{\mu}{\lambda+\mu} = 0.919'}
- {right: different, values: {lambda: 0.1}, equation: 'p_{10} = \frac{1}{\lambda+1} = 0.909'}
- {right: refused, says: cannot stand, equation: 'p_{01} != 1 = p_{21}'}
- {right: equal, balance: 2*lambda*P0 == mu*P1}
- {right: equal, kolmogorov: '\dot P_0(0) = -2\lambda'}
- {right: different, kolmogorov: '\dot P_0(\infty) = -2\lambda P_0 + \mu P_1'}
- {right: refused, says: this time, notation: {probability: Z}, kolmogorov: "Z_0' = -2\\lambda Z_0(1) + \\mu Z_1"}
- {right: equal, equation: 'p_{10} = \frac{\mu}{\lambda+\mu}, \quad p_{12} = \frac{\lambda}{\lambda+\mu}.'}
- {right: different, says: 1 of 2, equation: 'p_{10} = \frac{\mu}{\lambda+\mu} \text{ and } p_{12} = \frac{\mu}{\lambda+\mu}'}
- right: equal
  equation: |
    \begin{align}
    \mu_0 &= \frac{1}{2\lambda} \tag{4} \\
    \mu_1 &= \frac{1}{\lambda} \\
          &\quad - \frac{\mu}{\lambda(\lambda+\mu)} \\
          &= \frac{1}{\lambda + \mu} % the sojourn time = 7
    \end{align}
- {right: equal, equation: '(7) \quad p_{10} + p_{12} = 1 \qquad p_{01} = 1 \quad (8)'}
- {right: refused, says: assume, equation: 'p_{10} = 1/2, \quad \lambda = \mu'}
- {right: equal, equation: 'p_{10} = \mu/x \text{ where } x = \lambda + \mu'}
- {right: different, equation: 'p_{10} = \mu/x, \text{ where } x = 2\lambda + \mu'}
- {right: different, equation: 'p_{10} = \mu/x where x = \lambda + \mu and p_{12} = \mu/x'}
- {right: refused, says: is used, equation: 'p_{01} = 1 \text{ where } a = \frac{\lambda}{2}'}
- {right: refused, equation: 'p_{10} = \mu/x where x = \lambda + \mu, x = \mu'}
- {right: refused, says: assume, equation: 'p_{10} = 1/2 \text{ where } \lambda = \mu'}
- {right: equal, balance: '\pi_1 = 2\rho\pi_0, \pi_2 = \rho\pi_1, \text{ where } \rho = \lambda/\mu'}
- {right: different, balance: '\pi_1 = 2\rho\pi_0 \text{ where } \rho = \lambda/\mu, \pi_2 = 2\rho\pi_1'}
- {right: equal, equation: 'p_{12} \approx \lambda/\mu \text{ for } \lambda \ll \mu'}
- {right: different, equation: 'p_{12} \approx 2\lambda/\mu \text{ for } \lambda \ll \mu'}
- {right: different, equation: 'p_{01} = 2, p_{12} \approx \lambda/\mu'}
- {right: different, equation: 'p_{10} + p_{12} = 1, \mu_1 \approx 2/\mu'}
- {right: equal, values: {lambda: 0.1}, equation: 'p_{10} \approx 0.909, p_{12} ≈ 0.091'}
- {right: different, values: {lambda: 0.1}, equation: 'p_{10} \approx 0.919'}
- {right: equal, kolmogorov: '(dP_2 (t))/dt=-μP_2 (t)+λP_1 (t)'}
- {right: refused, kolmogorov: 'P_2(t) = \int_0^t \lambda P_1(u)e^{-\mu(t-u)}du'}
- {right: refused, says: one by one, kolmogorov: 'P_2(t) = \int_0^t (\lambda P_1(t) - \mu P_2(t))dt'}
- {right: refused, says: one by one, kolmogorov: '\frac{d}{dt}[P_0(t) + P_1(t)] = 0'}
- {right: refused, says: one by one, kolmogorov: '\lim_{t\to\infty} P_0(t) = P_0(t)'}
- {right: equal, kolmogorov: 'diff(P[0](t), t) = -2*lambda*P[0](t) + mu*P[1](t)'}
- {right: different, kolmogorov: 'diff(P[0](t), t) = -lambda*P[0](t) + mu*P[1](t)'}
- {right: different, equation: 'p_{10} = \frac{\mu}{\lambda+\mu} \approx 0'}
- {right: refused, says: cannot stand, equation: 'p_{10} = \frac{\mu}{\lambda+\mu} > 1'}
- {right: equal, model: standby, equation: 'p_{10} = g^*(\lambda); p_{12} = p_{11.2} = 1 - g^*(\lambda)'}
- right: equal
  balance: |
    \begin{cases}
    -2\lambda P_0 + \mu P_1 = 0 & \quad (1) \\
    -(\lambda + \mu) P_1 + 2\lambda P_0 + \mu P_2 = 0 & \\
    P_0 + P_1 + P_2 = 1
    \end{cases}
- {right: different, says: 2 of 3, balance: "2λ P0 = μ P1\nλ P1 = 2μ P2\nP0 + P1 + P2 = 1"}
- {right: equal, balance: 'P_2 = \frac{\lambda}{\mu} P_1 = \frac{2\lambda^2}{\mu^2} P_0'}
- {right: different, balance: 'P_2 = \frac{\lambda}{\mu} P_1 = \frac{\lambda^2}{\mu^2} P_0'}
- {right: equal, kolmogorov: 'P_0(0) = 1, \; P_1(0) = P_2(0) = 0'}
- {right: different, kolmogorov: 'P_0(0) = P_1(0) = 1'}
- {right: equal, kolmogorov: '(s + 2\lambda) P_0^*(s) = 1 + \mu P_1^*(s)'}
- {right: different, kolmogorov: '(s + 2\lambda) \bar{P}_0(s) = \mu \bar{P}_1(s)'}
- {right: different, kolmogorov: "P_0'(0) = -2\\lambda P_0(t) + \\mu P_1(t)"}
- {right: refused, says: this time, kolmogorov: "P_0'(t) = -2\\lambda P_0(1) + \\mu P_1(t)"}
- {right: refused, says: this time, kolmogorov: 'P_2(t+1) = P_2(t) (1 + t)'}
- {right: equal, kolmogorov: '\frac{dP_0(t)}{dt} = -2\lambda P_0(t) + \mu P_1(t), \quad t > 0'}

# Recursions
- {right: undecided, says: has ended, measure: MTSF, recursion: 'T_1 = \mu_1 + p_{10} T_0 + p_{12} T_2'}
- {right: equal, measure: availability, recursion: 'A_0(t) = M_0(t) + q_{01}(t)\,\text{©}\,A_1(t),'}
- {right: undecided, says: lacks, measure: availability, recursion: 'A0 = M0 + q01 © A1 + q02 © A2'}
- {right: undecided, measure: availability, recursion: 'A_0(t) = \mu_0 + q_{01}(t) © A_1(t)'}
- {right: undecided, says: p_ij, measure: availability, recursion: 'A_0(t)=M_0(t)+p_{01}A_1(t)'}
- {right: undecided, says: as a product, measure: availability, recursion: 'A_0(t)=M_0(t)+q_{01}(t)A_1(t)'}
- {right: undecided, says: as a product, measure: availability, recursion: 'A_0(t)=M_0(t)+q_{01}(t) \cdot A_1(t)'}
- {right: undecided, measure: availability, recursion: 'A_0(t) = M_0(t) + A_1(t)'}
- {right: undecided, measure: availability, recursion: 'A_0(t) = M_0(t) + q_{01}(t) © q_{01}(t) © A_1(t)'}
- {right: undecided, says: Stieltjes, measure: availability, recursion: 'A_0(t) = M_0(t) + Q_{01}(t) © A_1(t)'}
- {right: undecided, says: mixes, measure: availability, recursion: 'A_0(t) = M_0(t) + q_{01}^*(s) * A_1(t)'}
- {right: undecided, says: product belongs, measure: availability, recursion: 'A_0^*(s) = M_0^*(s) + q_{01}^*(s) © A_1^*(s)'}
- {right: undecided, says: regenerative, measure: availability, recursion: 'A1 = M1 + q10 © A0 + q12 © q21 © A1'}
- {right: equal, measure: MTSF, recursion: '\tilde{\phi}_1(s) = \tilde{Q}_{10}(s) \tilde{\phi}_0(s) + \tilde{Q}_{12}(s)'}
- {right: equal, measure: MTSF, recursion: 'T_0 = \frac{1}{2\lambda} + T_1, \quad T_1 = \frac{1}{\lambda+\mu} + \frac{\mu}{\lambda+\mu} T_0'}
- {right: different, measure: MTSF, recursion: 'T_0 = \frac{1}{\lambda} + T_1'}
- {right: different, measure: MTSF, recursion: 'T_0 = \mu_1 + p_{01} T_1'}
- right: different
  says: 1 of 2
  model: standby
  measure: availability
  recursion: |
    A_0(t) = M_0(t) + q_{01}(t) © A_1(t) \quad (5)
    A_1(t) = M_1(t) + q_{10}(t) © A_0(t) \quad (6)
- {right: refused, says: superscript, measure: availability, recursion: 'A_0(t) = M_0(t) + q_{01}(t) © A_1^2(t)'}
- {right: refused, says: between, measure: availability, recursion: 'A_0(t) = M_0(t) + q_{01}(t) A_1(t) ©'}
- {right: refused, says: left side, measure: availability, recursion: '1 - A_0(t) = M_0(t) + q_{01}(t) © A_1(t)'}

# Denominators and numbers
- {right: equal, measure: MTSF, denominator: 'D_1 = 2\lambda^2'}
- {right: refused, measure: MTSF, denominator: '1 - D = 2\lambda^2'}
- {right: refused, measure: MTSF, denominator: 'D = 2\lambda^2, \quad p_{10} + p_{12} = 2'}
- {right: equal, says: 'MTSF = 6.5×10¹ at lambda = 0.1, mu = 1', measure: MTSF, values: {lambda: 0.1}, number: 6.5×10¹}
- {right: refused, says: must be a number, measure: MTSF, values: {lambda: 0.1}, number: 65 ± 3}
- {right: equal, measure: MTSF, values: {lambda: 0.1}, number: ≈ 65.0 hours}

# Tables that run across, or both ways
- {right: equal, table: "λ (×10⁻¹), 1, 2\nMTSF, 65.0, 20.0\navailability (%), 98.36, 94.59"}
- {right: equal, table: "Failure rate (λ), 0.1, 0.2\nMTTF, 65.0, 20.0\nAvailability, 0.9836, 0.9459"}
- {right: different, table: "lambda, 0.1, 0.2\nMTSF, 20.0, 65.0"}
- {right: equal, measure: MTSF, table: "λ \\ μ, 1, 2\n0.1, 65.0, 115.0\n0.2, 20.0, 32.5"}
- {right: different, measure: MTSF, table: "λ↓ μ→, 1, 2\n0.1, 65.0, 20.0\n0.2, 115.0, 32.5"}
- {right: refused, says: runs down, measure: MTSF, table: "lambda/mu, 1, 2\n0.1, 65.0, 115.0"}

# Convolutions as integrals
- {right: equal, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_0^t q_{01}(u) A_1(t-u)\,du'}
- {right: equal, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_{0}^{t} A_1(t - x)\,dQ_{01}(x)'}
- {right: different, measure: availability, recursion: 'A_1(t) = M_1(t) + \int_0^t A_0(t-u)\,dQ_{10}(u)'}
- {right: undecided, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_0^t Q_{01}(u) A_1(t-u)\,du'}
- {right: refused, says: not taken at t, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_0^t q_{01}(u) A_1(u)\,du'}
- {right: refused, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_0^t q_{01}(u) A_1(t-u)\,dx'}
- {right: refused, measure: availability, recursion: 'A_0(t) = M_0(t) + \int_0^t Q_{01}(t-u)\,dA_1(u)'}
- {right: undecided, measure: availability, recursion: 'A_0(t)=M_0(t)+p_{01}A_1(t)'}

# A function under a sum, numbers for rates, and a formula as the heading of an input
- {right: equal, kolmogorov: '\sum_{i=0}^2 P_i(t) = 1'}
- {right: equal, kolmogorov: '\sum_{n=0}^2 P_n(0) = 1'}
- {right: equal, kolmogorov: '\sum_{i=0}^2 P_i^*(s) = 1/s'}
- {right: equal, kolmogorov: '\sum_{i=0}^2 P_i''(t) = 0'}
- {right: different, kolmogorov: '\sum_{i=0}^2 P_i(t) = t'}
- {right: equal, values: {lambda: 0.1, mu: 1}, generator: 'Q = [-0.2 0.2; 1 -1.1]'}
- {right: different, values: {lambda: 0.1, mu: 1}, generator: 'Q = [-0.2 0.2; 1 -1.2]'}
- {right: undecided, says: may be an input, values: {lambda: 0.1, mu: 1}, table: "1/lambda, MTSF\n10, 65.0\n5, 20.0"}

# A part that the formula repeats
- {right: equal, measure: MTSF, parts: {N: 3\lambda + \mu}, formula: 'MTSF = N/(2\lambda^2), N = \mu + 3\lambda'}
- {right: refused, says: defined twice, measure: MTSF, parts: {N: 3\lambda + \mu}, formula: 'MTSF = N/(2\lambda^2), N = \mu'}
- {right: refused, says: defined twice, measure: MTSF, parts: {N: \mu}, formula: 'MTSF = N/(2\lambda^2), N = 3\lambda + \mu'}

# Numbers for parameters
- {right: equal, values: {lambda: 0.01, mu: 0.25}, balance: 0.02P_0 = 0.25P_1}
- {right: different, values: {lambda: 0.01, mu: 0.25}, balance: 0.01P_0 = 0.25P_1}
- {right: undecided, says: no value for lambda, balance: 0.02P_0 = 0.25P_1}
- {right: undecided, says: as a `number`, values: {lambda: 0.01}, balance: P_0 = 0.98}
- {right: equal, values: {lambda: 0.01, mu: 0.5}, kolmogorov: "P_0'(t) = -0.02P_0(t) + 0.5P_1(t)"}
- {right: equal, values: {lambda: 0.01, mu: 0.25}, measure: MTSF, formula: MTSF = (3λ + μ)/(2λ²) = 1400}
- {right: different, values: {lambda: 0.01, mu: 0.25}, measure: MTSF, formula: MTSF = (3λ + μ)/(2λ²) = 2650}

# Right for a related chain or matrix
- {right: undecided, says: embedded chain, balance: '\pi_0 = p_{10}\pi_1'}
- {right: undecided, says: embedded chain, balance: '\pi_0 = \frac{\mu}{\lambda + \mu}\pi_1'}
- {right: undecided, says: reverse order, balance: '2\lambda P_2 = \mu P_1, \lambda P_1 = \mu P_0'}
- {right: different, balance: '\lambda P_1 = \mu P_0'}
- {right: undecided, says: no down state is left, kolmogorov: "P_1' = 2λP_0 - (λ + μ)P_1, P_2' = λP_1"}
- {right: different, kolmogorov: "P_1' = 2λP_0 - (λ + μ)P_1"}
- {right: undecided, says: no down state is left, generator: 'Q = [-2λ 2λ 0; μ -λ-μ λ; 0 0 0]'}
- {right: undecided, says: reverse order, generator: 'Q = [-μ μ 0; λ -λ-μ μ; 0 2λ -2λ]'}
- {right: undecided, says: I + Q, generator: 'P = [1-2λ 2λ 0; μ 1-λ-μ λ; 0 μ 1-μ]'}
- {right: undecided, says: embedded, generator: 'P = [0 1 0; μ/(λ+μ) 0 λ/(λ+μ); 0 1 0]'}
- {right: undecided, says: sI - Q, generator: 'A = [s+2λ -μ 0; -2λ s+λ+μ -μ; 0 -λ s+μ]'}
- {right: undecided, says: normalising, generator: 'A = [-2λ μ 0; 2λ -λ-μ μ; 1 1 1]'}
- {right: different, generator: 'P = [1-2λ 2λ 0; μ 1-λ-μ λ; 0 μ 1-λ]'}
- {right: undecided, says: other states, model: standby, equation: 'p_{10} + p_{11} = 1'}
- {right: different, model: standby, equation: 'p_{10} - p_{11} = 1'}
- {right: equal, values: {lambda: 0.003, mu: 0.5}, equation: MTSF = 28278}
- {right: different, values: {lambda: 0.003, mu: 0.5}, equation: MTSF = 28378}
- {right: undecided, says: no value for lambda, equation: MTSF = 28278}

# The letter of a sojourn time, defined as a rate
- {right: equal, balance: 'T_1 P_1 = 2\lambda P_0 + \mu P_2, \text{ where } T_1 = \lambda + \mu'}
- {right: different, balance: 'T_1 P_1 = 2\lambda P_0 + \mu P_2, \text{ where } T_1 = 2\lambda + \mu'}
- {right: equal, balance: '\mu_1 P_1 = 2\lambda P_0, \text{ where } \mu_1 = \mu'}
- {right: different, equation: 'p_{10} = \mu\mu_1, \text{ where } \mu_1 = 1/\lambda'}
