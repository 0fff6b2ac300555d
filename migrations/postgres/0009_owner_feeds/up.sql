-- SQLite's index of owners gains the columns that feeds show. Here an entry of an index could not hold them,
-- and the engine's own cache makes it needless.
SELECT 1;
