properties:
  mail.domain: shop.example

beans:
  - replace: MemoryStore
    with: FileStore
    fields:
      file: ${DATA_DIR}/addresses.txt
  - replace: Outbox
    with: SpoolOutbox
    fields:
      from: welcome@${mail.domain}
      file: ${DATA_DIR}/outbox.jsonl
      signingKey: ${SIGNING_KEY}
  - modify: Signup
    fields:
      blocked: { $append: [throwaway.example] }
