//! Files as people save them, and strangers' bytes made safe to show.

mod decode;
mod escape;

pub use decode::{Encoding, EncodingError, decode, lines};
pub use escape::Escaped;
