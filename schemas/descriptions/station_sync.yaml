sync:
  description: One row, on how sending to central is going.
  columns:
    sealed_revision: The latest change that has been put in a batch
    receipt: Central's last receipt, as JSON
    receipt_utc: When that came, UTC
    pushed_utc: When a push last succeeded, UTC
    failures: Pushes in a row that have failed since
    failure: Why the last of them failed
    next_try_utc: A scheduled push waits until then, UTC
acknowledged:
  description: The spans of this archive's changes that central holds, by its last receipt.
  columns:
    after: The revision before the span
    upto: The last revision in it
set_aside:
  description: The latest batches that central could not use, by its last receipt.
  sort_desc: noticed_utc
  columns:
    noticed_utc: When central noticed, UTC
    reason: Why it could not be used
    lasting: 1 if a new copy would fail too
    name: The batch's file name
