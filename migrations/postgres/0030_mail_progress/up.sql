-- While mail about changes is being queued: the users up to this one have been told of the writes up to this revision.
ALTER TABLE mail_cursor ADD COLUMN told_user_id BIGINT;
ALTER TABLE mail_cursor ADD COLUMN told_revision BIGINT;
