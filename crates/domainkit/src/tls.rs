use std::{error::Error, io, sync::Arc};

use domain_proof::http::TlsFault;
use rustls::client::{Resumption, WantsClientCert};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{CertificateDer, pem::PemObject};
use rustls::{CertificateError, ClientConfig, ConfigBuilder, RootCertStore, WantsVerifier};
use rustls_platform_verifier::BuilderVerifierExt;

use crate::SetupError;

const NO_PROVIDER: &str = "there is none; call `install_default` on a rustls provider first, pass \
    one to `with_crypto_provider` (feature `rustls-0_23`), or turn on domainkit's feature `fetcher`";

/// What the caller chose. `None` stands for the default.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) roots: Option<Vec<u8>>,
    pub(crate) provider: Option<Arc<CryptoProvider>>,
}

// The builders were unwind safe before they could hold a provider, and must stay so.
impl std::panic::UnwindSafe for Settings {}
impl std::panic::RefUnwindSafe for Settings {}

impl Settings {
    /// `protocol` is the name of the HTTP version for ALPN.
    pub(crate) fn into_config(self, protocol: &[u8]) -> Result<Arc<ClientConfig>, SetupError> {
        let provider = self.provider.or_else(default_provider);
        let provider = provider.ok_or_else(|| SetupError::CryptoProvider(NO_PROVIDER.into()))?;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| SetupError::CryptoProvider(error.to_string()))?;
        let mut config = trusting(builder, self.roots.as_deref())
            .map_err(|error| SetupError::Roots(error.to_string()))?
            .with_no_client_auth();
        // A resumed session shows no certificate, and a check is about who holds one now.
        config.resumption = Resumption::disabled();
        config.alpn_protocols = vec![protocol.into()];
        Ok(Arc::new(config))
    }
}

/// Our own. The process's provider is the application's to choose, so it is left alone.
#[cfg(feature = "fetcher")]
fn default_provider() -> Option<Arc<CryptoProvider>> {
    use rustls::crypto::aws_lc_rs::{self, kx_group};

    // With X25519 next to the hybrid, the first flight suits servers with and without ML-KEM. The
    // default order costs the latter a second round trip and a P-384 exchange.
    let kx_groups =
        vec![kx_group::X25519MLKEM768, kx_group::X25519, kx_group::SECP256R1, kx_group::SECP384R1];
    Some(Arc::new(CryptoProvider { kx_groups, ..aws_lc_rs::default_provider() }))
}

/// The process's. `ClientConfig::builder` would find that too, but panics if there is none.
#[cfg(not(feature = "fetcher"))]
fn default_provider() -> Option<Arc<CryptoProvider>> {
    CryptoProvider::get_default().cloned()
}

fn trusting(
    builder: ConfigBuilder<ClientConfig, WantsVerifier>,
    roots: Option<&[u8]>,
) -> Result<ConfigBuilder<ClientConfig, WantsClientCert>, Box<dyn Error>> {
    Ok(match roots {
        Some(pem) => builder.with_root_certificates(store(pem)?),
        None => builder.with_platform_verifier()?,
    })
}

fn store(pem: &[u8]) -> Result<RootCertStore, Box<dyn Error>> {
    let mut store = RootCertStore::empty();
    for certificate in CertificateDer::pem_slice_iter(&domainkit_types::text::decode(pem)?.0) {
        store.add(certificate?)?;
    }
    if store.is_empty() {
        Err("expected PEM text with a CERTIFICATE block".into())
    } else {
        Ok(store)
    }
}

/// Gives `None` for an error that is not one of TLS.
pub(crate) fn fault(error: &io::Error) -> Option<TlsFault> {
    let rustls::Error::InvalidCertificate(certificate) = error.get_ref()?.downcast_ref()? else {
        return Some(TlsFault::Handshake);
    };
    Some(match certificate {
        CertificateError::Expired | CertificateError::ExpiredContext { .. } => TlsFault::Expired,
        CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => {
            TlsFault::NotYetValid
        }
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            TlsFault::WrongName
        }
        _ => TlsFault::Untrusted,
    })
}
