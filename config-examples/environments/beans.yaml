# Every environment starts from this file.
properties:
  mail.domain: localhost

scan:
  exclude:
    # Outside tests, the fakes are not even imported.
    - path: src/fakes
      when: { not: { profile: test } }

beans:
  - modify: Outbox
    fields:
      from: welcome@${mail.domain}
  - modify: Signup
    fields:
      trialDays: ${TRIAL_DAYS:-30}
