//! A date or a time as numbers, words and signs.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    /// Its value and its digits.
    Number(u64, usize),
    Word(&'a str),
    Sign(u8),
    /// A minus after a space and before a digit, which is no dash between two times.
    Minus,
}

/// `text` is lower-case ASCII.
pub fn split(text: &str) -> Option<Vec<Token<'_>>> {
    let (bytes, mut at, mut tokens) = (text.as_bytes(), 0, Vec::with_capacity(16));
    while let Some(&first) = bytes.get(at) {
        let start = at;
        let run = |is_same: fn(&u8) -> bool| start + bytes[start..].iter().take_while(|byte| is_same(byte)).count();
        at += 1;
        tokens.push(match first {
            b'0'..=b'9' => {
                at = run(u8::is_ascii_digit);
                Token::Number(text[start..at].parse().ok()?, at - start)
            }
            b'a'..=b'z' => {
                at = run(u8::is_ascii_lowercase);
                Token::Word(&text[start..at])
            }
            b' ' | b'\t' | b'\n' => continue,
            b'-' if text[..start].ends_with(' ') && bytes.get(at).is_some_and(u8::is_ascii_digit) => Token::Minus,
            sign => Token::Sign(sign),
        });
    }
    Some(tokens)
}
