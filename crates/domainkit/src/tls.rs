use std::{error::Error, io, sync::Arc};

use domain_proof::http::TlsFault;
use rustls::pki_types::{CertificateDer, pem::PemObject};
use rustls::{
    CertificateError, ClientConfig, RootCertStore, client::Resumption, crypto::aws_lc_rs,
};
use rustls_platform_verifier::BuilderVerifierExt;

use crate::SetupError;

/// `protocol` is the name of the HTTP version for ALPN.
pub(crate) fn config(
    roots: Option<&[u8]>,
    protocol: &[u8],
) -> Result<Arc<ClientConfig>, SetupError> {
    let mut config = trusting(roots).map_err(|error| SetupError::Roots(error.to_string()))?;
    // A resumed session shows no certificate, and a check is about who holds one now.
    config.resumption = Resumption::disabled();
    config.alpn_protocols = vec![protocol.into()];
    Ok(Arc::new(config))
}

fn trusting(roots: Option<&[u8]>) -> Result<ClientConfig, Box<dyn Error>> {
    // With X25519 next to the hybrid, the first flight suits servers with and without ML-KEM. The
    // default order costs the latter a second round trip and a P-384 exchange.
    use aws_lc_rs::kx_group::{SECP256R1, SECP384R1, X25519, X25519MLKEM768};
    let mut provider = aws_lc_rs::default_provider();
    provider.kx_groups = vec![X25519MLKEM768, X25519, SECP256R1, SECP384R1];
    // The process-wide provider is the application's to choose, so it is left alone.
    let builder = ClientConfig::builder_with_provider(Arc::new(provider));
    let builder = builder.with_safe_default_protocol_versions()?;
    let builder = match roots {
        Some(pem) => builder.with_root_certificates(store(pem)?),
        None => builder.with_platform_verifier()?,
    };
    Ok(builder.with_no_client_auth())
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
