//! Bookings.

use super::table::{in_period, record_table};
use crate::db::local_times::{moment, zone_of};
use crate::db::prelude::*;
use crate::db::schema::bookings;
use crate::db::search::{Index, booking_texts};
use crate::db::{Connection, on};
use crate::domain::booking::{Booking, BookingStatus};
use crate::domain::field::fold_case;
use crate::domain::json;
use crate::domain::record::{Provenance, Record};
use crate::error::{Error, Result};

record_table! {
    Booking in bookings {
        space_id: i64,
        all_day: bool,
        starts_at: i64,
        ends_at: i64,
        until: i64,
        title: Option<String>,
        renter_name: Option<String>,
        renter_email: Option<String>,
        renter_phone: Option<String>,
        add_ons: String,
        status: String,
        source_id: Option<i64>,
        via: Option<String>,
        is_private: bool,
        category: Option<String>,
        category_key: Option<String>,
        start_zone: Option<String>,
        end_zone: Option<String>,
        notes: Option<String>,
    }
    narrow |query, filter| {
        // Everyone reads them all.
        filter.visible_to = None;
        if let Some(space) = filter.space_id.take() {
            query = query.filter(bookings::space_id.eq(space));
        }
        if let Some(source) = filter.source_id.take() {
            query = query.filter(bookings::source_id.eq(source));
        }
        if let Some(period) = filter.period.filter(|period| period.by_overlap) {
            // It adds nothing, but lets an index pass over the past.
            query = query.filter(bookings::until.ge(period.timed.0.min(period.all_day.0)));
        }
        in_period!(query, bookings, filter.period.take());
    }
    long title, add_ons, notes;
    search booking_texts in Index::Bookings
}

impl From<Booking> for Columns {
    fn from(booking: Booking) -> Self {
        Self {
            space_id: booking.space_id,
            all_day: booking.starts_at.is_date(),
            starts_at: booking.starts_at.seconds(),
            ends_at: booking.ends_at.seconds(),
            start_zone: zone_of(Some(booking.starts_at)),
            end_zone: zone_of(Some(booking.ends_at)),
            until: booking.span().end,
            title: booking.title,
            renter_name: booking.renter_name,
            renter_email: booking.renter_email,
            renter_phone: booking.renter_phone,
            add_ons: serde_json::Value::from(booking.add_ons).to_string(),
            status: booking.status.as_str().into(),
            source_id: booking.provenance.source_id,
            via: booking.provenance.via,
            is_private: booking.provenance.is_private,
            category_key: booking.category.as_deref().map(fold_case),
            category: booking.category,
            notes: booking.notes,
        }
    }
}

impl TryFrom<Columns> for Booking {
    type Error = Error;

    fn try_from(row: Columns) -> Result<Self> {
        Ok(Self {
            space_id: row.space_id,
            starts_at: moment(row.starts_at, row.all_day, row.start_zone.as_deref()),
            ends_at: moment(row.ends_at, row.all_day, row.end_zone.as_deref()),
            title: row.title,
            renter_name: row.renter_name,
            renter_email: row.renter_email,
            renter_phone: row.renter_phone,
            add_ons: json::from_stored("bookings.add_ons", &row.add_ons)?,
            status: BookingStatus::from_stored(&row.status)?,
            category: row.category,
            notes: row.notes,
            provenance: Provenance { source_id: row.source_id, via: row.via, is_private: row.is_private },
        })
    }
}
