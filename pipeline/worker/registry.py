"""Gets schemas from a registry that speaks Confluent's API, and waits while it is down."""

import asyncio
import base64
import http.client
import json
import logging
import ssl
import urllib.error
import urllib.request
from typing import Any
from urllib.parse import quote

from pipeline.errors import SettingsError
from pipeline.records.schemas import Schemas, Sources
from pipeline.settings import Settings

log = logging.getLogger(__name__)

_REPLY_SECONDS, _RETRY_SECONDS = 10, 1
_NO_SUCH_SCHEMA = 40403  # any other 404 is more likely a wrong URL


class Registry:
    def __init__(self, settings: Settings) -> None:
        self.schemas = Schemas()
        self._settings = settings
        self._loads: dict[int, asyncio.Task[None]] = {}
        try:
            self._tls = ssl.create_default_context(cafile=settings.schema_registry_cafile or None)
        except OSError as error:
            raise SettingsError(f"cannot read schema_registry_cafile: {error}") from None

    def load(self, id: int) -> asyncio.Task[None]:
        """It ends when `schemas` can read such records, or can say why not."""
        if id not in self._loads:
            self._loads[id] = asyncio.create_task(self._load(id))
        return self._loads[id]

    async def _load(self, id: int) -> None:
        said = ""
        while trouble := await asyncio.to_thread(self._try_loading, id):
            if trouble != said:
                url = self._settings.schema_registry_url
                log.warning("input waits for schema %d from %s: %s", id, url, said := trouble)
            await asyncio.sleep(_RETRY_SECONDS)
        if said:
            log.info("schema %d has come", id)

    def _try_loading(self, id: int) -> str:
        """Returns what is wrong with the registry, if anything."""
        try:
            schema, sources = self._get(f"schemas/ids/{id}"), Sources()
            self._gather(schema, f"schema-{id}.proto", sources)
        except urllib.error.HTTPError as error:
            if error.code != 404 or _error_code(error) != _NO_SUCH_SCHEMA:
                is_login = error.code in (401, 403)
                return f"{error}{is_login * ': check schema_registry_username and its password'}"
            self.schemas.refuse(id, "is not in the registry")
        except (OSError, http.client.HTTPException) as error:
            return str(getattr(error, "reason", error))
        except (ValueError, KeyError, TypeError):
            return "its answer is no schema: check schema_registry_url"
        else:
            self.schemas.add(id, schema.get("schemaType") or _kind_of(schema["schema"]), sources)
        return ""

    def _gather(self, schema: Any, name: str, sources: Sources) -> None:
        """Each after those that it refers to."""
        text = schema["schema"]
        for other in schema.get("references") or ():
            if other["name"] not in sources:
                path = f"subjects/{quote(other['subject'], '')}/versions/{int(other['version'])}"
                self._gather(self._get(path), other["name"], sources)
        sources[name] = text

    def _get(self, path: str) -> Any:
        settings = self._settings
        request = urllib.request.Request(f"{settings.schema_registry_url.rstrip('/')}/{path}")
        if user := settings.schema_registry_username:
            login = f"{user}:{settings.secret('schema_registry_password')}".encode()
            request.add_unredirected_header(
                "Authorization", f"Basic {base64.b64encode(login).decode()}"
            )
        with urllib.request.urlopen(request, timeout=_REPLY_SECONDS, context=self._tls) as reply:
            return json.load(reply)


def _error_code(error: urllib.error.HTTPError) -> object:
    try:
        return json.load(error)["error_code"]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _kind_of(text: str) -> str:
    """Registries leave out Avro's name, and some leave out the others' too."""
    try:
        schema = json.loads(text)
    except ValueError:
        return "PROTOBUF"
    is_json = isinstance(schema, dict) and ("$schema" in schema or schema.get("type") == "object")
    return "JSON" if is_json else "AVRO"
