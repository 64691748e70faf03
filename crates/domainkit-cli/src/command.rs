//! One module for each command: its flags, and how its result is shown.

mod batch;
pub(crate) mod caa;
pub(crate) mod challenge;
pub(crate) mod covers;
pub(crate) mod fetch;
pub(crate) mod lint;
pub(crate) mod read;
mod report;
pub(crate) mod resolve;
pub(crate) mod rewrite;
pub(crate) mod routing;
pub(crate) mod uri;
pub(crate) mod verify;
