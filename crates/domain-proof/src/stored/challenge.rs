//! Between challenges and their stored forms. Reading checks all that a constructor would.

use super::version::{AnyChallenge, Versioned};
use super::{Unreadable, v1, v2};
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

impl TryFrom<v2::Provider> for Provider {
    type Error = Unreadable;

    fn try_from(stored: v2::Provider) -> Result<Self, Unreadable> {
        let form = |form: &v2::Form| {
            Form::new(form.method, form.name.as_deref(), Some(&form.value))?
                .with_anchor(form.anchor)
        };
        let forms: Vec<_> = stored.forms.iter().map(form).collect::<Result<_, _>>()?;
        Ok(Self::with_txt_label(stored.domain, &stored.txt_label)?.with_forms(forms)?)
    }
}

/// A challenge that 0.1.0 could have made is written so that 0.1.0 can read it.
impl From<&Challenge> for AnyChallenge {
    fn from(challenge: &Challenge) -> Self {
        let provider = challenge.provider();
        let host = challenge.host().clone();
        let token = challenge.token().clone();
        let issued_at = challenge.issued_at();
        let expires_at = challenge.expires_at();
        if challenge.is_plain() {
            Self::V1(v1::Challenge {
                provider: provider.into(),
                host,
                token,
                issued_at,
                expires_at,
            })
        } else {
            let id = challenge.id().cloned();
            Self::V2(v2::Challenge {
                provider: provider.into(),
                host,
                token,
                id,
                issued_at,
                expires_at,
            })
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
            Versioned::Later(version) => return Err(version.into()),
            Versioned::V2(stored) | Versioned::V3(stored) => {
                let v2::Challenge { provider, host, token, id, issued_at, expires_at } = stored;
                (Self::unchecked(provider.try_into()?, host, token, id, issued_at), expires_at)
            }
        };
        challenge.set_expiry(expires_at);
        Ok(challenge)
    }
}
