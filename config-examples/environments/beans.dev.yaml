beans:
  - modify: Signup
    fields:
      trialDays: 365
      blocked: []
