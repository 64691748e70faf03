//! Between challenges and their stored forms. Reading checks all that a constructor would.

use super::version::{AnyChallenge, Versioned};
use super::{Unreadable, v1, v2, v3};
use crate::challenge::{Challenge, Form, Provider};

impl From<&Provider> for v1::Provider {
    fn from(provider: &Provider) -> Self {
        Self { domain: provider.domain().clone(), txt_label: provider.txt_label().into() }
    }
}

impl TryFrom<v1::Provider> for Provider {
    type Error = Unreadable;

    fn try_from(stored: v1::Provider) -> Result<Self, Unreadable> {
        Ok(Self::with_txt_label(stored.domain, &stored.txt_label)?)
    }
}

impl From<&Provider> for v2::Provider {
    fn from(provider: &Provider) -> Self {
        let form = |form: &Form| v2::Form {
            method: form.method(),
            name: form.name().map(Into::into),
            value: form.value().into(),
            anchor: form.anchor(),
        };
        let v1::Provider { domain, txt_label } = provider.into();
        Self { domain, txt_label, forms: provider.forms().iter().map(form).collect() }
    }
}

impl From<&Provider> for v3::Provider {
    fn from(provider: &Provider) -> Self {
        let mut stored = Self::from(v2::Provider::from(provider));
        stored.sole = provider.is_sole();
        for (stored, form) in stored.forms.iter_mut().zip(provider.forms()) {
            stored.matching = form.matching();
        }
        stored
    }
}

impl TryFrom<v3::Provider> for Provider {
    type Error = Unreadable;

    fn try_from(stored: v3::Provider) -> Result<Self, Unreadable> {
        let form = |form: &v3::Form| {
            Form::new(form.method, form.name.as_deref(), Some(&form.value))?
                .with_anchor(form.anchor)?
                .with_matching(form.matching)
        };
        let forms: Vec<_> = stored.forms.iter().map(form).collect::<Result<_, _>>()?;
        let provider = Self::with_txt_label(stored.domain, &stored.txt_label)?;
        Ok(provider.with_forms(forms)?.with_sole(stored.sole)?)
    }
}

/// It is written in the earliest version that holds it. So an earlier release reads all that it
/// could have made, and refuses a challenge that it would check by other rules.
impl From<&Challenge> for AnyChallenge {
    fn from(challenge: &Challenge) -> Self {
        let provider = challenge.provider();
        let host = challenge.host().clone();
        let token = challenge.token().clone();
        let id = challenge.id().cloned();
        let issued_at = challenge.issued_at();
        let expires_at = challenge.expires_at();
        if challenge.is_plain() {
            let provider = provider.into();
            Self::V1(v1::Challenge { provider, host, token, issued_at, expires_at })
        } else if !provider.has_rules_of_v3() {
            let provider = provider.into();
            Self::V2(v2::Challenge { provider, host, token, id, issued_at, expires_at })
        } else {
            let provider = provider.into();
            Self::V3(v3::Challenge { provider, host, token, id, issued_at, expires_at })
        }
    }
}

impl TryFrom<AnyChallenge> for Challenge {
    type Error = Unreadable;

    fn try_from(stored: AnyChallenge) -> Result<Self, Unreadable> {
        let (mut challenge, expires_at) = match stored {
            Versioned::V1(v1::Challenge { provider, host, token, issued_at, expires_at }) => {
                (Self::new(provider.try_into()?, host, token, issued_at), expires_at)
            }
            Versioned::V2(old) => return Versioned::V3(old.into()).try_into(),
            Versioned::V3(v3::Challenge { provider, host, token, id, issued_at, expires_at }) => {
                (Self::unchecked(provider.try_into()?, host, token, id, issued_at), expires_at)
            }
            Versioned::Later(version) => return Err(version.into()),
        };
        challenge.set_expiry(expires_at);
        Ok(challenge)
    }
}
