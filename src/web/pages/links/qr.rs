//! A QR code as one SVG path.

use qrcode::{Color, EcLevel, QrCode};

/// The blank border that scanners need, in modules.
const MARGIN: usize = 4;

pub struct Qr {
    /// In modules, with the border.
    pub size: usize,
    /// To be stroked one module wide.
    pub path: String,
}

impl Qr {
    /// `None` if the text is too long for a code.
    pub fn of(text: &str) -> Option<Self> {
        let code = QrCode::with_error_correction_level(text, EcLevel::L).ok()?;
        let mut path = String::new();
        for (row, modules) in code.to_colors().chunks(code.width()).enumerate() {
            path += &format!("M{MARGIN} {}.5", row + MARGIN);
            for run in modules.chunk_by(Color::eq) {
                path += &if run[0] == Color::Dark { format!("h{}", run.len()) } else { format!("m{} 0", run.len()) };
            }
        }
        Some(Self { size: code.width() + 2 * MARGIN, path })
    }
}
