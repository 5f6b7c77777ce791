"""The home page, and the page that describes the API."""

from fastapi import APIRouter, Request, Response

from evenhand.base.documents import Document
from evenhand.web.pages.flows import FLOWS
from evenhand.web.pages.shared import render

router = APIRouter()


@router.get("/")
def home(request: Request) -> Response:
    return render(request, "home.html", flows=FLOWS)


@router.get("/docs")
def docs(request: Request) -> Response:
    """Drawn from the OpenAPI description. FastAPI's own page loads another site's scripts."""
    description = request.app.openapi()
    schemas = description["components"]["schemas"]
    sections: dict[str, list[Document]] = {}
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            content = route.get("requestBody", {}).get("content", {}).get("application/json", {})
            body = schemas.get(content.get("schema", {}).get("$ref", "").rpartition("/")[2], {})
            fields = [
                (x["name"], x["required"], x["schema"] | x)
                for x in route.get("parameters", ())
                if x["in"] == "query"
            ]
            fields += [
                (k, k in body.get("required", ()), x) for k, x in body.get("properties", {}).items()
            ]
            entry = {"method": method.upper(), "path": path, "fields": fields}
            sections.setdefault(route["tags"][0], []).append(route | entry)
    return render(request, "docs.html", sections=sections, type_of=_type_of)


def _type_of(schema: Document) -> str:
    """A JSON schema in a few words."""
    if "anyOf" in schema:
        return " | ".join(dict.fromkeys(x for x in map(_type_of, schema["anyOf"]) if x != "null"))
    if "enum" in schema:
        return " | ".join(f'"{word}"' for word in schema["enum"])
    if schema.get("type") == "array":
        return f"[{_type_of(schema.get('items', {}))}]"
    return str(schema.get("type", "object" if "$ref" in schema else "any"))
