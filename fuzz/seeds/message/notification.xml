<notification><eventTime>2026-01-01T00:00:00Z</eventTime><alarm/></notification>
