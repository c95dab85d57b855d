"""What a single cell says.

Start with `vocabulary`, whose words `headings` combines. `cells` reads numbers and times, `lists` reads ids, and
`settings` and `stations` read what they are named for.
"""
