//! What the audit log records.

use super::choice::choice;

choice!(Action {
    SignedIn = "signed_in", "Signed in";
    SignInFailed = "sign_in_failed", "Wrong password";
    SignInRefused = "sign_in_refused", "Refused a deactivated user";
    PasswordSet = "password_set", "Set a password";
    PasswordLinkMade = "password_link_made", "Made a password link";
    PasswordLinkWithdrawn = "password_link_withdrawn", "Ended a password link";
    UserAdded = "user_added", "Added a user";
    Renamed = "renamed", "Renamed a user";
    EmailChanged = "email_changed", "Changed an email";
    EmailConfirmed = "email_confirmed", "Confirmed an email";
    RoleChanged = "role_changed", "Changed a role";
    Deactivated = "deactivated", "Deactivated a user";
    Reactivated = "reactivated", "Reactivated a user";
    HandedOver = "handed_over", "Handed work over";
    LeadsChanged = "leads_changed", "Changed who leads a team";
    LeaveApproved = "leave_approved", "Approved leave";
    LeaveDeclined = "leave_declined", "Declined leave";
    LeaveCancelled = "leave_cancelled", "Cancelled leave";
    LeaveChanged = "leave_changed", "Changed approved leave";
    LeaveDeleted = "leave_deleted", "Deleted leave";
    Erased = "erased", "Erased a record for good";
    Retimed = "retimed", "Kept local times under new time zone rules";
    LinksReset = "links_reset", "Reset links";
    LinksKept = "links_kept", "Kept links";
    LinksDisclosed = "links_disclosed", "Obtained other people's links";
    LinksPassed = "links_passed", "Passed links on";
    CustomFeedAdded = "custom_feed_added", "Made a custom feed";
    CustomFeedChanged = "custom_feed_changed", "Changed a custom feed";
    CustomFeedDeleted = "custom_feed_deleted", "Deleted a custom feed";
    TokenCreated = "token_created", "Created an API token";
    TokenRevoked = "token_revoked", "Revoked an API token";
    SettingsChanged = "settings_changed", "Changed settings";
    Restored = "restored", "Restored a backup";
    Reapplied = "reapplied", "Applied a revocation again";
    Resumed = "resumed", "Resumed after a restore";
    KeyRotated = "key_rotated", "Rotated the key";
    KeyReinstated = "key_reinstated", "Took a retired key back";
});
