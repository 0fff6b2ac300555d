//! File formats to records, and back.
