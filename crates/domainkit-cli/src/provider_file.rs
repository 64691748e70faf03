//! A provider and its forms, in TOML.

use std::ops::Range;

use domainkit::proof::{Anchor, FormError, FormKey, Matching, ProviderError};
use domainkit::types::Finding;
use domainkit::types::text::{self, Escaped};
use domainkit::{Domain, Form, Method, Provider};
use serde::{Deserialize, de::IgnoredAny};
use toml::Spanned;

/// What a file gives. There is a provider unless one of the findings is an error.
pub(crate) struct Contents {
    pub(crate) provider: Option<Provider>,
    pub(crate) findings: Vec<Finding>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    domain: Spanned<String>,
    #[serde(default)]
    sole: bool,
    #[serde(default)]
    proof: Vec<Proof>,
    #[serde(rename = "match")]
    misplaced_match: Option<Spanned<IgnoredAny>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Proof {
    method: Spanned<String>,
    name: Option<Spanned<String>>,
    path: Option<Spanned<String>>,
    value: Option<Spanned<String>>,
    anchor: Option<Spanned<String>>,
    #[serde(rename = "match")]
    matching: Option<Spanned<String>>,
    #[serde(rename = "sole")]
    misplaced_sole: Option<Spanned<IgnoredAny>>,
}

struct Source {
    /// With line feeds alone.
    text: String,
    line_starts: Vec<usize>,
}

pub(crate) fn read(file: &[u8], txt_label: Option<&str>) -> Contents {
    let mut findings = Vec::new();
    let provider =
        Source::decode(file).and_then(|source| source.provider(txt_label, &mut findings));
    let provider = provider.unwrap_or_else(|error| {
        findings.push(error);
        None
    });
    findings.sort_by_key(Finding::line);
    Contents { provider, findings }
}

impl Source {
    fn decode(file: &[u8]) -> Result<Self, Finding> {
        let (bytes, _) = text::decode(file).map_err(|error| Finding::error(error).with_line(1))?;
        let mut source = String::with_capacity(bytes.len());
        let mut line_starts = vec![0];
        for (line, number) in text::lines(&bytes).zip(1..) {
            let not_utf8 = |_| {
                Finding::error("the line is not UTF-8; save the file as UTF-8").with_line(number)
            };
            source += str::from_utf8(line).map_err(not_utf8)?.trim_end_matches(['\r', '\n']);
            source.push('\n');
            line_starts.push(source.len());
        }
        Ok(Self { text: source, line_starts })
    }

    /// Goes on past a bad form, so that one run shows them all.
    fn provider(
        &self,
        txt_label: Option<&str>,
        findings: &mut Vec<Finding>,
    ) -> Result<Option<Provider>, Finding> {
        let file: File = toml::from_str(&self.text).map_err(|error| self.syntax_error(&error))?;
        let bad_domain = |cause: &dyn std::fmt::Display| {
            self.error(file.domain.span(), format!("domain: {cause}"))
        };
        let domain =
            Domain::from_user_input(file.domain.get_ref()).map_err(|error| bad_domain(&error))?;
        let provider = match txt_label {
            Some(label) => Provider::with_txt_label(domain, label).map_err(Finding::error),
            None => Provider::new(domain).map_err(|error| bad_domain(&error)),
        }?;
        let provider = provider.with_sole(file.sole).map_err(Finding::error)?;
        if let Some(key) = &file.misplaced_match {
            return Err(
                self.error(key.span(), "match belongs in a [[proof]] whose method is dns-txt")
            );
        }

        let mut forms = Vec::new();
        for proof in &file.proof {
            match self.form(proof, &provider) {
                Ok(form) => {
                    let line = self.line(proof.span_of(FormKey::Name));
                    let mut warnings = form.lint();
                    warnings.extend(form.lint_for_reading().into_iter().filter(|_| file.sole));
                    findings.extend(warnings.into_iter().map(|warning| warning.with_line(line)));
                    forms.push(form);
                }
                Err(error) => findings.push(error),
            }
        }
        match file.proof.last() {
            None => Ok(Some(provider)),
            Some(_) if forms.len() < file.proof.len() => Ok(None),
            Some(last) => provider
                .with_forms(forms)
                .map(Some)
                .map_err(|error| self.error(last.method.span(), error)),
        }
    }

    fn form(&self, proof: &Proof, provider: &Provider) -> Result<Form, Finding> {
        if let Some(key) = &proof.misplaced_sole {
            let message = "sole is for all the forms, and belongs above the first [[proof]]";
            return Err(self.error(key.span(), message));
        }
        let method = proof.method.get_ref().parse::<Method>();
        let method =
            method.map_err(|error| self.error(proof.method.span(), format!("method: {error}")))?;
        let (name, misplaced, expected) = match method {
            Method::HttpFile => (&proof.path, &proof.name, "path, not a name"),
            _ => (&proof.name, &proof.path, "name, not a path"),
        };
        if let Some(key) = misplaced {
            return Err(self.error(key.span(), format!("{method} takes a {expected}")));
        }
        let anchors = [("claim", Anchor::Claim), ("registrable", Anchor::Registrable)];
        let anchor = self.choice(FormKey::Anchor, &proof.anchor, anchors)?;
        let matchings = [("whole", Matching::Whole), ("word", Matching::Word)];
        let matching = self.choice(FormKey::Match, &proof.matching, matchings)?;
        let at_key = |error: FormError| self.error(proof.span_of(error.key()), error);
        let form = Form::new(method, text_of(name), text_of(&proof.value))
            .and_then(|form| form.with_anchor(anchor)?.with_matching(matching));
        let form = form.map_err(at_key)?;
        match provider.clone().with_forms([form.clone()]) {
            Err(ProviderError::Form(_, error)) => Err(at_key(error)),
            _ => Ok(form),
        }
    }

    /// The first is the default.
    fn choice<T>(
        &self,
        key: FormKey,
        written: &Option<Spanned<String>>,
        [usual, other]: [(&str, T); 2],
    ) -> Result<T, Finding> {
        let Some(written) = written else { return Ok(usual.1) };
        let (word, found) = (written.get_ref(), Escaped::excerpt(written.get_ref()));
        let message = format!("{key}: expected {} or {}, found \"{found}\"", usual.0, other.0);
        let chosen = [usual, other].into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        chosen.map(|(_, value)| value).ok_or_else(|| self.error(written.span(), message))
    }

    /// The parser names a key only if it is unknown or missing, so this shows the line too.
    fn syntax_error(&self, error: &toml::de::Error) -> Finding {
        let span = error.span().unwrap_or_default();
        let line = self.text.lines().nth(self.line(span.clone()) - 1).unwrap_or_default().trim();
        let cause = Escaped::excerpt(error.message());
        match line {
            _ if line.is_empty() || error.message().starts_with("missing field") => {
                self.error(span, cause)
            }
            _ => self.error(span, format!("{cause}, in: {}", Escaped::excerpt(line))),
        }
    }

    fn error(&self, span: Range<usize>, message: impl std::fmt::Display) -> Finding {
        Finding::error(message).with_line(self.line(span))
    }

    fn line(&self, span: Range<usize>) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }
}

impl Proof {
    /// A key that is not there is reported at the method.
    fn span_of(&self, key: FormKey) -> Range<usize> {
        let value = match key {
            FormKey::Name => &self.name,
            FormKey::Path => &self.path,
            FormKey::Value => &self.value,
            FormKey::Anchor => &self.anchor,
            FormKey::Match => &self.matching,
            _ => &None,
        };
        value.as_ref().unwrap_or(&self.method).span()
    }
}

fn text_of(value: &Option<Spanned<String>>) -> Option<&str> {
    value.as_ref().map(|value| value.get_ref().as_str())
}
