"""The pages. Every one works without JavaScript.

``organiser`` and ``participant`` serve every division. What is particular to a kind is its
``Flow``, in the module and the folder of templates of its name.
"""

from evenhand.web.pages import arrivals, organiser, participant, site

ROUTERS = (site.router, organiser.router, participant.router, arrivals.router)
