//! The broker's own TLS, with a certificate from files or by ACME.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use futures_util::StreamExt;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::{ClientHello, ResolvesServerCert};
use rustls::sign::CertifiedKey;
use rustls::{ClientConfig, ServerConfig};
use rustls_acme::AcmeConfig;
use rustls_acme::acme::ACME_TLS_ALPN_NAME;
use rustls_acme::caches::DirCache;
use rustls_platform_verifier::ConfigVerifierExt;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use crate::supervise;

const RELOAD_INTERVAL: Duration = Duration::from_secs(2);

pub struct Tls(TlsAcceptor);

impl Tls {
    pub fn from_files(chain: PathBuf, key: PathBuf) -> anyhow::Result<Self> {
        let (current, latest) = watch::channel(read_pair(&chain, &key)?);
        supervise::spawn("reloading the certificate", reload_forever(chain, key, current));
        Ok(Self::new(Arc::new(Latest(latest))))
    }

    /// The authority checks by TLS-ALPN-01, on this same port. The account and certificate go in `folder`.
    pub fn by_acme(
        domains: &[String],
        directory: &str,
        contact: Option<&str>,
        folder: PathBuf,
    ) -> anyhow::Result<Self> {
        use std::os::unix::fs::DirBuilderExt;
        std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
        let client =
            ClientConfig::with_platform_verifier().context("install ca-certificates, for ACME")?;
        let mut events = AcmeConfig::new_with_client_config(domains, Arc::new(client))
            .directory(directory)
            .contact(contact.map(|email| format!("mailto:{email}")))
            .cache(DirCache::new(folder))
            .state();
        let tls = Self::new(events.resolver());
        supervise::spawn("renewing the certificate", async move {
            while let Some(event) = events.next().await {
                match event {
                    Ok(event) => tracing::info!("ACME: {event:?}"),
                    Err(error) => tracing::error!("ACME failed, and will be tried again: {error}"),
                }
            }
        });
        Ok(tls)
    }

    fn new(certificates: Arc<dyn ResolvesServerCert>) -> Self {
        let versions =
            ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
        let versions = versions.expect("the provider has them all");
        let mut config = versions.with_no_client_auth().with_cert_resolver(certificates);
        config.alpn_protocols =
            vec![b"http/1.1".into(), b"http/1.0".into(), ACME_TLS_ALPN_NAME.into()];
        Self(Arc::new(config).into())
    }

    /// `None` if the handshake failed, or was all that the authority came for.
    pub(super) async fn accept<Io: AsyncRead + AsyncWrite + Unpin>(
        &self,
        stream: Io,
    ) -> Option<TlsStream<Io>> {
        let stream = self.0.accept(stream).await.ok();
        stream.filter(|it| it.get_ref().1.alpn_protocol() != Some(ACME_TLS_ALPN_NAME))
    }
}

#[derive(Debug)]
struct Latest(watch::Receiver<Arc<CertifiedKey>>);

impl ResolvesServerCert for Latest {
    fn resolve(&self, _: ClientHello) -> Option<Arc<CertifiedKey>> {
        Some(self.0.borrow().clone())
    }
}

fn provider() -> Arc<CryptoProvider> {
    CryptoProvider::get_default().expect("main installs one").clone()
}

fn read_pair(chain: &Path, key: &Path) -> anyhow::Result<Arc<CertifiedKey>> {
    let certificates = CertificateDer::pem_file_iter(chain).and_then(Iterator::collect);
    let certificates: Vec<_> =
        certificates.with_context(|| format!("cannot read --tls-cert {}", chain.display()))?;
    anyhow::ensure!(
        !certificates.is_empty(),
        "--tls-cert {} holds no PEM certificate",
        chain.display()
    );
    // The parser's own error may quote the key.
    let private = PrivateKeyDer::from_pem_file(key).ok();
    let private = private.with_context(|| {
        format!("cannot read a PEM private key from --tls-key {}", key.display())
    })?;
    let pair = CertifiedKey::from_der(certificates, private, &provider());
    Ok(Arc::new(pair.context("--tls-key is not the key of --tls-cert")?))
}

/// A pair that is half written, or wrong, leaves the last good one in use.
async fn reload_forever(chain: PathBuf, key: PathBuf, current: watch::Sender<Arc<CertifiedKey>>) {
    let mut last_complaint = String::new();
    loop {
        tokio::time::sleep(RELOAD_INTERVAL).await;
        match read_pair(&chain, &key).map_err(|error| format!("{error:#}")) {
            Ok(pair) if pair.cert == current.borrow().cert => {}
            Ok(pair) => {
                current.send_replace(pair);
                tracing::info!("the new certificate is in use");
            }
            Err(complaint) if complaint == last_complaint => {}
            Err(complaint) => {
                tracing::warn!("the old certificate stays in use: {complaint}");
                last_complaint = complaint;
            }
        }
    }
}
