"""The pages. Every one works without JavaScript.

``starting``, ``organiser`` and ``participant`` serve every division. What is particular to a kind
is its ``Flow``, in the module and the folder of templates of its name.
"""

from evenhand.web.pages import arrivals, organiser, participant, site, starting

ROUTERS = (site.router, starting.router, organiser.router, participant.router, arrivals.router)
