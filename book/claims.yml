# What the ledger lists. Each claim needs exactly one verdict from a notebook, under the name
# "<paper>, <item>". Verdicts are never written here.
Li:
  cite: li2012
  claims:
    Lemma 2.1: The residual grows with α, at most in proportion
    Remark 2.2: The same holds for any convex superset
    Lemma 2.3: Two inequalities for projections
    Lemma 2.4: Two ascent directions for the distance to a solution
    Proposition 2.5: The objective vanishes exactly where its gradient does
    Lemma 2.7: Subgradients are bounded on bounded sets
    Section 1: Qu and Xiu's step may vanish as the iterates converge
    Remark 3.1: The line search ends, with α bounded below
    Proposition 3.3: The formula for projecting onto a halfspace
    Remark 3.4: The last projection of FB may be left out
    Theorem 4.1: FB's progress is at least Υ(γ)
    Theorem 4.2: EG's progress is at least Υ(γ)
    (4.23): ⟨e, d⟩ is at least (1 − ν)‖e‖²
    (4.24): The algebra behind the next bound
    (4.25): The optimal step is at least ½
    Theorem 4.3: Fejér monotonicity, (4.27)
    Section 4: θ in [1, 2) does better than smaller values
    Theorem 5.1: Convergence to a solution
    Example 6.1: It is a convex problem
    Table 1: Example 6.1, Qu-Xiu
    Table 2: Example 6.1, FB
    Table 3: Example 6.1, EG
    Table 4: Example 6.2, Qu-Xiu
    Table 5: Example 6.2, FB
    Table 6: Example 6.2, EG
    Table 7: Example 6.3, Qu-Xiu
    Table 8: Example 6.3, FB
    Table 9: Example 6.3, EG
Du and Chen:
  cite: duchen2012
  claims:
    gradient of (3): The formula for ∇p
    Lemma 1: Five properties of projections
    Lemma 2: F is firmly nonexpansive exactly when I − F is
    Remark 2: Inverse strongly monotone maps are nonexpansive
    Lemma 3: ∇p₁ and ∇p₂ are Lipschitz and inverse strongly monotone
    Step 4: The stopping rule
    Remark 3: Bounds on τ and σ
    Lemma 4: −d leads towards every solution
    Theorem 1: Fejér monotonicity
    Theorem 2: Convergence to a solution
    both repairs: Lemma 4 and Theorems 1 and 2, for this book's two repairs
    Section 4: An inconsistent problem ends at the least-violating point
Yu:
  cite: yu2012
  claims:
    (2.3): The solutions are the fixed points of the CQ step
    Lemma 2.1: A recursion that forces a sequence to zero
    Lemma 2.2: A subsequence that controls a non-monotone sequence
    Remark 3.2: The gradient may be assumed never to vanish
    (3.3): The gradient step approaches every solution
    (3.5): The iterates are bounded
    Theorem 3.3: Convergence to the solution nearest the anchor
Yao et al.:
  cite: yao2013
  claims:
    Lemma 2.1(i): f is convex and differentiable
    Lemma 2.1(ii): f is weakly lower semicontinuous
    Lemma 2.2: The solutions are the fixed points of the CQ step
    Lemma 2.3: As Yu's Lemma 2.1
    Lemma 2.4: As Yu's Lemma 2.2
    (11): The recursion for the distance to the limit
    Theorem 3.1: Convergence to the fixed point of ψ followed by projection
    Theorem 3.2: Convergence to the solution of least norm
