//! What a study has to say beside its tables.

use std::fmt;

/// A remark on the input or the results, in lower case and without a full stop.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    text: String,
    is_warning: bool,
}

impl Note {
    pub(crate) fn remark(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false }
    }

    pub(crate) fn warning(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: true }
    }

    /// The same about only a part of a run.
    pub(crate) fn under(&self, part: &str) -> Self {
        Self { text: format!("for {part}: {}", self.text), ..*self }
    }

    /// The same without an opening, if it has that.
    pub(crate) fn without(&self, opening: &str) -> Self {
        Self { text: self.text.strip_prefix(opening).unwrap_or(&self.text).into(), ..*self }
    }

    /// The words.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it casts doubt on the results.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", if self.is_warning { "warning" } else { "note" }, self.text)
    }
}
