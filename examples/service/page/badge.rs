//! A state in a word or two.

use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Badge {
    pub(super) tone: Tone,
    pub(super) label: &'static str,
}

/// The badge's colour, as a class of the style sheet.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Tone {
    Good,
    /// The customer has something to do.
    Attention,
    Neutral,
}
