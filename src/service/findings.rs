//! What a check of the installation finds. Whatever is wrong comes with its remedy.

use crate::domain::choice::choice;
use crate::error::Result;

choice!(
    /// From the best to the worst.
    Verdict {
        Good = "ok", "OK";
        Warning = "warning", "Warning";
        Failed = "failed", "Failed";
    }
);

pub struct Check {
    pub subject: &'static str,
    pub finding: Finding,
}

pub struct Finding {
    pub verdict: Verdict,
    pub text: String,
}

pub fn good(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Good, text: text.into() }
}

pub fn warning(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Warning, text: text.into() }
}

pub fn failed(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Failed, text: text.into() }
}

/// Every error already says what to do.
pub fn check(subject: &'static str, finding: Result<Finding>) -> Check {
    Check { subject, finding: finding.unwrap_or_else(|error| failed(error.to_string())) }
}
