"""What the web page shows, as data that is ready to display. No view grows with the length of the study."""
