//! An expression, a line break, and an input. The fast path agrees with the general matcher.
#![no_main]

use naptr_ddds::{RewriteError, Substitution};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (expression, input) = text.split_once('\n').unwrap_or((text, ""));
    let substitution = match expression.parse::<Substitution>() {
        Ok(substitution) => substitution,
        Err(error) => return assert!(error.offset() <= expression.len()),
    };
    let output = substitution.apply(input);
    assert!(output.iter().flatten().all(|output| (1..=32_768).contains(&output.len())));

    // An alternative that can never match keeps the pattern off the fast path.
    let delimiter = expression.chars().next().unwrap();
    let (head, tail) = expression.split_at(delimiter.len_utf8() + substitution.pattern().len());
    if !"|.^".contains(delimiter)
        && let Ok(general) = format!("{head}|.^{tail}").parse::<Substitution>()
    {
        let outputs = [output, general.apply(input)];
        assert!(
            outputs[0] == outputs[1] || outputs.contains(&Err(RewriteError::TooCostly)),
            "{outputs:?}"
        );
    }
});
