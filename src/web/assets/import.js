// The Import page.
