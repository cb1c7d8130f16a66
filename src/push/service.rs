//! From an accepted notification to its providers, through the outbox.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::deliveries::{Delivery, Failure, Status};
use super::devices::Device;
use super::error::Error;
use super::notifications::{self, Notification};
use super::platform::Provider;
use super::providers::{Envelope, Outcome, Providers, check_size};
use crate::accounts::links;
use crate::clock::Timestamp;
use crate::config::Settings;
use crate::games::tallies::Tally;
use crate::metrics::{By, Counter, register};
use crate::notifier::Notifier;
use crate::outbox::{Lane, Outbox, Verdict};
use crate::store::Db;
use crate::supervise;

const RECEIPTS: Lane = Lane { name: "expo receipts", batch: 300, width: 1 };
/// Expo keeps a receipt no longer.
const RECEIPT_LIFETIME: Duration = Duration::from_secs(24 * 3600);

static ATTEMPTS: LazyLock<By<Counter>> = LazyLock::new(|| {
    register("push_attempts", "Attempts to reach a device, by outcome", By::default())
});

pub struct Push {
    pub(super) db: Db,
    outbox: Arc<Outbox>,
    pub(super) providers: Providers,
    /// Notified for a notification after each attempt at it.
    pub(super) attempts: Arc<Notifier>,
    lifetime: Duration,
    receipt_delay: Duration,
}

impl Push {
    pub async fn start(
        db: Db,
        outbox: Arc<Outbox>,
        attempts: Arc<Notifier>,
        settings: &Settings,
    ) -> anyhow::Result<Arc<Self>> {
        let push = Arc::new(Self {
            providers: Providers::new(&db, settings).await?,
            db,
            outbox,
            attempts,
            lifetime: settings.push.push_lifetime,
            receipt_delay: settings.push.expo_receipt_delay,
        });
        push.start_workers();
        Ok(push)
    }

    pub async fn purge(&self) -> sqlx::Result<()> {
        notifications::purge(&self.db).await
    }

    /// Stores the notification and a job for each device. False if its key has been used.
    pub(super) async fn accept(
        &self,
        notification: &Notification,
        devices: &[Device],
    ) -> Result<bool, Error> {
        let message = notification.message(self.lifetime)?;
        // Even with no device, so that a game learns of the limit before its players do.
        check_size(Provider::Apns, &message)?;
        devices.iter().try_for_each(|device| check_size(device.provider, &message))?;
        self.outbox.check_room()?;

        let mut transaction = self.db.begin().await?;
        if !notification.insert(&mut transaction).await? {
            return Ok(false);
        }
        for device in devices {
            let id = Delivery::add(&mut transaction, &notification.id, device).await?;
            Outbox::add(&mut transaction, device.provider.lane(), &id, Timestamp::now()).await?;
        }
        transaction.commit().await?;
        devices.iter().for_each(|device| device.provider.lane().wake());
        Ok(true)
    }

    fn start_workers(self: &Arc<Self>) {
        LazyLock::force(&ATTEMPTS);
        for provider in Provider::ALL {
            let push = self.clone();
            let attempt = move |ids| push.clone().attempt(provider, ids);
            supervise::spawn(
                "sending notifications",
                self.outbox.clone().work(provider.lane(), attempt),
            );
        }
        let push = self.clone();
        supervise::spawn(
            "sending notifications",
            self.outbox.clone().work(RECEIPTS, move |ids| push.clone().read_receipts(ids)),
        );
    }

    async fn attempt(
        self: Arc<Self>,
        provider: Provider,
        ids: Vec<String>,
    ) -> sqlx::Result<Vec<Verdict>> {
        let mut verdicts = vec![Verdict::Done; ids.len()];
        let (mut under_way, mut envelopes) = (Vec::new(), Vec::new());
        for (index, id) in ids.iter().enumerate() {
            let delivery = Delivery::load(&self.db, id).await?;
            let Some(mut delivery) = delivery.filter(|it| it.status == Status::Queued) else {
                continue;
            };
            delivery.tried_at = Some(Timestamp::now());
            match self.envelope(&delivery).await? {
                Ok(envelope) => {
                    envelopes.push(envelope);
                    under_way.push((index, delivery));
                }
                Err(failure) => _ = self.record(delivery, Outcome::Refused(failure)).await?,
            }
        }
        let outcomes = self.providers.send(provider, &envelopes).await;
        for ((index, delivery), outcome) in under_way.into_iter().zip(outcomes) {
            verdicts[index] = self.record(delivery, outcome).await?;
        }
        Ok(verdicts)
    }

    /// The envelope, if it is still wanted.
    async fn envelope(&self, delivery: &Delivery) -> sqlx::Result<Result<Envelope, Failure>> {
        let notification = Notification::load(&self.db, &delivery.notification_id).await?;
        let device = Device::load(&self.db, &delivery.device_id).await?;
        let Some((notification, device)) = notification.zip(device) else {
            return Ok(Err(Failure::new("device_gone", "the device was removed")));
        };
        if !links::exists(&self.db, &notification.tenant, &notification.user_id).await? {
            return Ok(Err(Failure::new("unlinked", "the user removed their link to the game")));
        }
        let message = notification.message(self.lifetime)?;
        if message.time_left().is_zero() {
            let last = delivery.failure().map_or("it was never tried".into(), |it| it.message);
            return Ok(Err(Failure::new("expired", format!("--push-lifetime ran out: {last}"))));
        }
        Ok(Ok(Envelope { token: device.token, message }))
    }

    async fn record(&self, mut delivery: Delivery, outcome: Outcome) -> sqlx::Result<Verdict> {
        let mut transaction = self.db.begin().await?;
        let mut verdict = Verdict::Done;
        ATTEMPTS.get_or_create(&[("outcome", outcome.name().into())]).inc();
        match outcome {
            Outcome::Accepted { receipt } => {
                if receipt.is_some() {
                    let due_at = Timestamp::now() + self.receipt_delay;
                    Outbox::add(&mut transaction, RECEIPTS, &delivery.id, due_at).await?;
                }
                delivery.receipt = receipt;
                delivery.settle(Status::Delivered, None);
            }
            Outcome::Gone(cause) => {
                let gone_at = delivery.tried_at.unwrap_or_else(Timestamp::now);
                Device::drop_gone(&mut transaction, &delivery.device_id, gone_at).await?;
                delivery.settle(Status::Failed, Some(Failure::new("device_gone", cause)));
            }
            Outcome::Refused(failure) => delivery.settle(Status::Failed, Some(failure)),
            Outcome::Later(cause, wait) => {
                verdict = Verdict::Again(wait);
                delivery.settle(Status::Queued, Some(Failure::new("provider_unavailable", cause)));
            }
        }
        delivery.save(&mut transaction).await?;
        if delivery.status == Status::Queued && delivery.receipt.is_some() {
            Outbox::add(&mut transaction, Provider::Expo.lane(), &delivery.id, Timestamp::now())
                .await?;
        }
        let counted = notifications::recount(&mut transaction, &delivery.notification_id).await?;
        transaction.commit().await?;
        if let Some((tenant, change)) = counted {
            Tally::Notifications.add(&tenant, change);
        }
        self.attempts.notify(&delivery.notification_id).await;
        if delivery.receipt.is_some() {
            RECEIPTS.wake();
        }
        Ok(verdict)
    }

    /// Expo says only later whether Apple or Google took a message.
    async fn read_receipts(self: Arc<Self>, ids: Vec<String>) -> sqlx::Result<Vec<Verdict>> {
        let mut deliveries = Vec::new();
        for id in &ids {
            let is_recent = |at| Timestamp::now().since(at) < RECEIPT_LIFETIME;
            let delivery = Delivery::load(&self.db, id).await?;
            deliveries.push(delivery.filter(|it| it.tried_at.is_some_and(is_recent)));
        }
        let tickets = deliveries.iter().flatten().filter_map(|it| it.receipt.clone());
        let mut receipts = self.providers.receipts(tickets.collect()).await;
        let mut verdicts = Vec::new();
        for delivery in deliveries {
            let receipt = delivery.as_ref().and_then(|it| receipts.remove(it.receipt.as_ref()?));
            verdicts.push(match (delivery, receipt) {
                (Some(_), None) => Verdict::Again(self.receipt_delay),
                (None, _) | (_, Some(Outcome::Accepted { .. })) => Verdict::Done,
                (Some(delivery), Some(outcome)) => {
                    self.record(delivery, outcome).await.map(|_| Verdict::Done)?
                }
            });
        }
        Ok(verdicts)
    }
}
