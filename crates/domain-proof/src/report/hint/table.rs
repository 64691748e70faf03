//! Turns the table of [`advice`](super::advice) into types.

use std::fmt::Display;

use crate::report::{Remote, Screen, Shown};

/// A field of an advice.
pub(super) trait Fact {
    fn value(&self, screen: &Screen) -> Shown;

    /// What the message has in its place.
    fn words(&self, screen: &Screen) -> Shown {
        self.value(screen)
    }
}

impl Fact for Remote {
    fn value(&self, screen: &Screen) -> Shown {
        screen.value(self)
    }
}

impl<T: Display> Fact for T {
    fn value(&self, screen: &Screen) -> Shown {
        screen.value(&Remote::new(self))
    }
}

/// Each code is followed by its cases, and a case reads:
///
/// ```text
/// Case { field: Type } [fixed_value = "text"] Weight: "wording with {field}";
/// ```
///
/// The fields and the fixed values become the hint's values.
macro_rules! hints {
    ($(
        $(#[$doc:meta])*
        $code:ident = $name:literal {$(
            $case:ident $({ $($field:ident: $type:ty),* })? $([$key:ident = $fixed:literal])?
            $weight:ident: $wording:literal;
        )*}
    )*) => {
        /// The kind of a [`Hint`], and the values that it has. Use it to show wording of your own.
        /// [`Hint`] has an example.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum HintCode {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $code,)*
        }

        impl HintCode {
            pub(crate) fn as_str(self) -> &'static str {
                match self {
                    $(Self::$code => $name,)*
                }
            }
        }

        /// A hint whose values have not passed the screen yet.
        #[derive(Clone)]
        #[cfg_attr(not(feature = "html"), expect(dead_code, reason = "some are about pages"))]
        pub(crate) enum Advice {
            $($($case $({ $($field: $type),* })?,)*)*
        }

        impl Advice {
            pub(crate) fn code(&self) -> HintCode {
                match self {
                    $($(Self::$case { .. } => HintCode::$code,)*)*
                }
            }

            pub(super) fn weight(&self) -> Weight {
                match self {
                    $($(Self::$case { .. } => Weight::$weight,)*)*
                }
            }

            pub(crate) fn to_hint(&self, screen: &Screen) -> Hint {
                let mut values = Values::new();
                let message = match self {
                    $($(Self::$case { $($($field),*)? } => {
                        $($(
                            values.insert(stringify!($field).into(), $field.value(screen));
                            #[allow(unused_variables, reason = "the message may leave it out")]
                            let $field = $field.words(screen);
                        )*)?
                        $(values.insert(stringify!($key).into(), $fixed.value(screen));)?
                        format!($wording)
                    })*)*
                };
                let (code, message) = (StatedCode::Known(self.code()), screen.sentence(message));
                Hint { code, message, values }
            }
        }
    };
}

pub(super) use hints;
