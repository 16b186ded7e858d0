//! A text for each case, with each distinct text stored once.

use std::collections::HashMap;

/// Texts quote a case's own numbers, so in a larger sweep they could fill the memory.
const MOST_IN_FULL: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Messages {
    /// The first is empty.
    pub(crate) texts: Vec<String>,
    /// For each case, the number of its text.
    pub(crate) numbers: Vec<u32>,
    known: HashMap<String, u32>,
    shortens: bool,
}

impl Messages {
    pub(super) fn new(cases: usize, whole: usize) -> Self {
        let numbers = Vec::with_capacity(cases);
        Self {
            texts: vec![String::new()],
            numbers,
            known: HashMap::new(),
            shortens: whole > MOST_IN_FULL,
        }
    }

    pub(super) fn of(&self, case: usize) -> &str {
        &self.texts[self.numbers[case] as usize]
    }

    pub(super) fn push(&mut self, remarks: &[String]) {
        if remarks.is_empty() {
            return self.numbers.push(0);
        }
        let text = match self.shortens {
            true => remarks
                .iter()
                .map(|remark| shorten(remark))
                .collect::<Vec<_>>()
                .join(". "),
            false => remarks.join(" "),
        };
        let number = self.known.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            (self.texts.len() - 1) as u32
        });
        self.numbers.push(*number);
    }
}

/// The first sentence, with `#` for each number that is not a small count.
fn shorten(text: &str) -> String {
    let mask = |word: &str| {
        let number = word
            .trim_start_matches(['(', '['])
            .trim_end_matches([',', ')', ']', ';', ':', '%']);
        match number.parse::<f64>() {
            Ok(value) if value.is_finite() && number.len() > 1 => word.replacen(number, "#", 1),
            _ => word.to_owned(),
        }
    };
    let sentence = text
        .split(". ")
        .next()
        .unwrap_or(text)
        .trim_end_matches('.');
    sentence.split(' ').map(mask).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn shortened_texts_lose_the_numbers_of_their_case() {
        let text = "variable 'x1': 2 of them (at x = -1.5e-3), not 0.25. Try again.";
        assert_eq!(
            super::shorten(text),
            "variable 'x1': 2 of them (at x = #), not #"
        );
    }
}
