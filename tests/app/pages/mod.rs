//! The pages, as a browser without JavaScript uses them.

mod absences;
mod activities;
mod administration;
mod birthdays;
mod bookings;
mod calendar;
mod html;
mod leaks;
mod links;
mod offboarding;
mod rights;
mod scale;
mod sign_in;
mod subscribe_page;
