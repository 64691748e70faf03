//! Plain data that every other layer shares.

mod aim;
mod expected;
mod fingerprint;
mod form_error;
mod guard;
pub mod http;
mod id;
mod label;
mod matching;
mod method;
mod place_id;
mod policy;
mod token;
mod vantage;

pub(crate) use aim::Aim;
pub(crate) use expected::Expected;
pub(crate) use fingerprint::Fingerprint;
pub use form_error::{FormError, FormErrorKind, FormKey};
pub use guard::AddressGuard;
pub use id::{Id, IdError};
pub(crate) use label::is_plain_label;
pub use matching::Matching;
pub use method::{Method, UnknownMethod};
pub(crate) use place_id::PlaceId;
pub use policy::{ClaimError, Policy, Redirects};
pub(crate) use token::{MASK, MAX_LEN as MAX_TOKEN_LEN};
pub use token::{Token, TokenError};
pub use vantage::Vantage;
