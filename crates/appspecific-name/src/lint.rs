use alloc::{vec, vec::Vec};

use crate::{FileName, Finding};

/// Nothing in a name marks its last part as an extension, so only a list can tell.
const COMMON_EXTENSIONS: &[&str] = &[
    "asc", "bin", "cbor", "cer", "conf", "crt", "csv", "dat", "der", "gpg", "gz", "htm", "html",
    "ico", "ini", "jpeg", "jpg", "js", "json", "jsonl", "jsonld", "jwk", "jwks", "jws", "jwt",
    "key", "md", "pdf", "pem", "plist", "png", "pub", "sig", "svg", "text", "toml", "txt", "xml",
    "yaml", "yml", "zip",
];

/// Checks a name against rules 1.1 to 1.6. `is_tld` says whether a label is a top-level domain.
///
/// ```
/// let findings = appspecific_name::lint("com.example", |label| label == "com");
/// assert_eq!(findings[0].severity(), appspecific_name::Severity::Warning);
/// ```
pub fn lint(name: &str, is_tld: impl FnOnce(&str) -> bool) -> Vec<Finding> {
    let name = match name.parse::<FileName>() {
        Ok(name) => name,
        Err(error) => return vec![Finding::error(error)],
    };
    let mut findings = Vec::from_iter(name.check_tld(is_tld).err().map(Finding::error));
    if !name.parts().next_back().is_some_and(|last| COMMON_EXTENSIONS.contains(&last)) {
        findings.push(Finding::warning(
            "rule 1.6: the name should end with a common file extension, such as .txt or .json",
        ));
    } else if name.parts().count() == 2 {
        findings.push(Finding::warning(
            "rule 1.1: there is only a top-level domain before the extension",
        ));
    }
    findings
}
