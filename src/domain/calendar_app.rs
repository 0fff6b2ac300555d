//! Which app fetched a link.

use super::choice::choice;

choice!(CalendarApp {
    Other = "other", "another app";
    Google = "google", "Google Calendar";
    Outlook = "outlook", "Outlook";
    Apple = "apple", "Apple Calendar";
    Icsx5 = "icsx5", "ICSx⁵";
    Thunderbird = "thunderbird", "Thunderbird";
    HomeAssistant = "home_assistant", "Home Assistant";
    Nextcloud = "nextcloud", "Nextcloud";
    Proton = "proton", "Proton Calendar";
    Fastmail = "fastmail", "Fastmail";
    Vdirsyncer = "vdirsyncer", "vdirsyncer";
    Curl = "curl", "curl";
    Browser = "browser", "a web browser";
});

/// In order, because many apps also call themselves Mozilla.
const SIGNS: [(&str, CalendarApp); 19] = [
    ("google", CalendarApp::Google),
    ("microsoft", CalendarApp::Outlook),
    ("outlook", CalendarApp::Outlook),
    ("dataaccessd", CalendarApp::Apple),
    ("calendaragent", CalendarApp::Apple),
    ("accountsd", CalendarApp::Apple),
    ("ios/", CalendarApp::Apple),
    ("macos/", CalendarApp::Apple),
    ("icsx5", CalendarApp::Icsx5),
    ("icsdroid", CalendarApp::Icsx5),
    ("thunderbird", CalendarApp::Thunderbird),
    ("homeassistant", CalendarApp::HomeAssistant),
    ("nextcloud", CalendarApp::Nextcloud),
    ("proton", CalendarApp::Proton),
    ("fastmail", CalendarApp::Fastmail),
    ("vdirsyncer", CalendarApp::Vdirsyncer),
    ("curl/", CalendarApp::Curl),
    ("applewebkit", CalendarApp::Browser),
    ("firefox", CalendarApp::Browser),
];

impl CalendarApp {
    pub fn recognise(user_agent: &[u8]) -> Self {
        let text = String::from_utf8_lossy(&user_agent[..user_agent.len().min(256)]).to_ascii_lowercase();
        // A sign counts at the start of a word only: `axios/` is not iOS.
        let starts_word = |at: usize| !text[..at].ends_with(|letter: char| letter.is_ascii_alphabetic());
        let found = SIGNS.iter().find(|(sign, _)| text.match_indices(sign).any(|(at, _)| starts_word(at)));
        found.map_or(Self::Other, |(_, app)| *app)
    }
}
