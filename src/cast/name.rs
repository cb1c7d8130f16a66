//! A player's name, made safe to show beside other text.

use icu_properties::props::{BidiControl, DefaultIgnorableCodePoint, GeneralCategory};
use icu_properties::{CodePointMapData, CodePointSetData};

use crate::validate::{Invalid, require};

const MAX_CHARS: usize = 32;
/// More than any script stacks on one letter.
const MAX_MARKS_IN_A_ROW: usize = 4;
const BLANK_BRAILLE: char = '\u{2800}';

/// The name that someone typed, or `None` if nothing of it can be seen.
pub fn parse(typed: &str) -> Result<Option<String>, Invalid> {
    let name = tidy(typed);
    require(name.as_ref().is_none_or(|it| it.chars().count() <= MAX_CHARS), || {
        format!("name is over {MAX_CHARS} characters; shorten it")
    })?;
    Ok(name)
}

/// One line, without what is invisible or reorders the text around it.
pub fn tidy(text: &str) -> Option<String> {
    let words = text.split(|it: char| it.is_whitespace() || it.is_control() || it == BLANK_BRAILLE);
    let words: Vec<_> = words.map(tidy_word).filter(|word| !word.is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

fn tidy_word(word: &str) -> String {
    let (mut kept, mut marks) = (String::new(), 0);
    for letter in word.chars() {
        let is_kept = if is_invisible(letter) {
            shapes_neighbours(letter) && !kept.is_empty() && !kept.ends_with(letter)
        } else if is_mark(letter) {
            marks += 1;
            marks <= MAX_MARKS_IN_A_ROW && !kept.is_empty()
        } else {
            marks = 0;
            true
        };
        kept.extend(is_kept.then_some(letter));
    }
    kept
}

fn is_invisible(letter: char) -> bool {
    CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(letter)
        || CodePointSetData::new::<BidiControl>().contains(letter)
}

/// Joiners, variation selectors and a flag's tags, which emoji and some scripts are spelt with.
fn shapes_neighbours(letter: char) -> bool {
    matches!(letter, '\u{200c}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0020}'..='\u{e01ef}')
}

fn is_mark(letter: char) -> bool {
    let category = CodePointMapData::<GeneralCategory>::new().get(letter);
    matches!(category, GeneralCategory::NonspacingMark | GeneralCategory::EnclosingMark)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_reorders_hides_or_towers_is_dropped() {
        for (typed, shown) in [
            ("\u{202e}red", Some("red")),
            ("a\u{2067}b\u{200f}\u{61c}", Some("ab")),
            (" two\u{2028}\twords ", Some("two words")),
            (&format!("x{}", "\u{301}".repeat(50)), Some("x\u{301}\u{301}\u{301}\u{301}")),
            ("\u{3164}\u{200b}\u{200d}\u{2800}\u{feff}\u{301}", None),
        ] {
            assert_eq!(tidy(typed).as_deref(), shown, "{typed:?}");
        }
    }

    #[test]
    fn scripts_and_emoji_stay_whole() {
        let scotland = "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}";
        for name in ["👩\u{200d}🚀", "❤\u{fe0f}", scotland, "می\u{200c}رود", "כחול", "สีน้ำเงิน"]
        {
            assert_eq!(tidy(name).as_deref(), Some(name));
        }
    }
}
