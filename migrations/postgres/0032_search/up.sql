-- calfeed splits and folds the words, and fills these after the last migration.
CREATE TABLE search_activities (id BIGINT PRIMARY KEY, words TSVECTOR NOT NULL);
CREATE INDEX search_activities_words ON search_activities USING gin (words);
CREATE TABLE search_bookings (id BIGINT PRIMARY KEY, words TSVECTOR NOT NULL);
CREATE INDEX search_bookings_words ON search_bookings USING gin (words);
