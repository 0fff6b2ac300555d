-- calfeed splits and folds the words, and fills these after the last migration. The `ascii` tokenizer only has to
-- split at spaces. Neither the text nor its positions are stored.
CREATE VIRTUAL TABLE search_activities USING fts5 (
    words, content = '', contentless_delete = 1, detail = none, tokenize = ascii
);
CREATE VIRTUAL TABLE search_bookings USING fts5 (
    words, content = '', contentless_delete = 1, detail = none, tokenize = ascii
);
