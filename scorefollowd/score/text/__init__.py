"""Text scores in the event language of Antescofo."""
