//! Times of day, with their offsets.

use super::tokens::Token::{self, Minus, Number, Sign, Word};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Clock {
    /// Since midnight. `24:00` is a whole day.
    pub seconds: i64,
    /// Seconds east of UTC.
    pub offset: Option<i64>,
    /// It says AM or PM.
    pub is_twelve_hour: bool,
}

pub struct NoSuchTime;

/// Takes the time out of `tokens`, which leaves the date.
pub fn take(tokens: &mut Vec<Token<'_>>) -> Result<Option<Clock>, NoSuchTime> {
    let Some((start, (mut length, [mut hour, minute, second]))) =
        (0..tokens.len()).find_map(|at| Some((at, digits(&tokens[..at], &tokens[at..])?)))
    else {
        return Ok(None);
    };
    let is_exact = length >= 5 || tokens[..start].last() == Some(&Word("t"));
    if let [Sign(b'.' | b','), Number(..), ..] = tokens[start + length..]
        && length == 5
    {
        length += 2;
    }
    let half = half_of_day(&tokens[start + length..]);
    if let Some((used, is_afternoon)) = half {
        length += used;
        hour = match (hour, is_afternoon) {
            (0..=12, false) => hour % 12,
            (1..=11, true) => hour + 12,
            (12..=23, true) => hour,
            _ => return Err(NoSuchTime),
        };
    }
    length += usize::from(matches!(tokens.get(start + length), Some(Word("uhr" | "h" | "hrs"))));
    let offset = offset(&tokens[start + length..], is_exact).map(|(used, offset)| {
        length += used;
        offset
    });
    let seconds = hour * 3_600 + minute * 60 + second;
    if minute > 59 || second > 59 || seconds > 86_400 {
        return Err(NoSuchTime);
    }
    tokens.drain(start..start + length);
    Ok(Some(Clock { seconds: seconds.cast_signed(), offset, is_twelve_hour: half.is_some() }))
}

/// The hour, minute and second at the start of `rest`, and the tokens that they take.
fn digits(before: &[Token<'_>], rest: &[Token<'_>]) -> Option<(usize, [u64; 3])> {
    let is_marked = |at: usize| half_of_day(&rest[at..]).is_some() || rest.get(at) == Some(&Word("uhr"));
    let follows_date = || before.iter().filter(|token| matches!(token, Number(..))).count() == 3;
    Some(match *rest {
        [Word("noon" | "midday"), ..] => (1, [12, 0, 0]),
        [Word("midnight"), ..] => (1, [0, 0, 0]),
        [Number(hour, 1..=2), Sign(b':'), Number(minute, 2), Sign(b':'), Number(second, 2), ..] => {
            (5, [hour, minute, second])
        }
        [Number(hour, 1..=2), Sign(b':') | Word("h"), Number(minute, 2), ..] => (3, [hour, minute, 0]),
        [Number(hour, 1..=2), Sign(b'.'), Number(minute, 2), Sign(b'.'), Number(second, 2), ..] if follows_date() => {
            (5, [hour, minute, second])
        }
        [Number(hour, 1..=2), Sign(b'.'), Number(minute, 2), ..] if is_marked(3) || follows_date() => {
            (3, [hour, minute, 0])
        }
        [Number(hour, 1..=2), Word("h"), ..] => (2, [hour, 0, 0]),
        [Number(12, 2), Word("noon"), ..] => (2, [12, 0, 0]),
        [Number(hour, 1..=2), ..] if is_marked(1) => (1, [hour, 0, 0]),
        [Number(time, 6), ..] if before.last() == Some(&Word("t")) => {
            (1, [time / 10_000, time / 100 % 100, time % 100])
        }
        [Number(time, 4), ..] if before.last() == Some(&Word("t")) => (1, [time / 100, time % 100, 0]),
        _ => return None,
    })
}

fn half_of_day(rest: &[Token<'_>]) -> Option<(usize, bool)> {
    match *rest {
        [Word(half @ ("am" | "pm")), ..] => Some((1, half == "pm")),
        [Word(half @ ("a" | "p")), Sign(b'.'), Word("m"), ..] => Some((3, half == "p")),
        _ => None,
    }
}

/// `9:00-10:00` is more likely two times than an offset, unless the first `is_exact` as a program writes it.
pub fn offset(rest: &[Token<'_>], is_exact: bool) -> Option<(usize, i64)> {
    let named = usize::from(matches!(rest.first(), Some(Word("z" | "utc" | "gmt"))));
    let (sign, rest) = match &rest[named..] {
        [Sign(b'+'), rest @ ..] => (1, rest),
        [Minus, rest @ ..] => (-1, rest),
        [Sign(b'-'), rest @ ..] if is_exact || named > 0 => (-1, rest),
        _ => return (named > 0).then_some((1, 0)),
    };
    let (length, hours, minutes) = match *rest {
        [Number(hours, 1..=2), Sign(b':'), Number(minutes, 2), ..] => (3, hours, minutes),
        [Number(both, 4), ..] => (1, both / 100, both % 100),
        [Number(hours, 1..=2), ..] => (1, hours, 0),
        _ => return None,
    };
    (hours <= 14 && minutes < 60).then_some((named + 1 + length, sign * (hours * 3_600 + minutes * 60).cast_signed()))
}
