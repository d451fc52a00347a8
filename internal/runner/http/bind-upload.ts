import { allowsMediaType, mediaTypeOf } from "../../../schema/http/content.ts";
import { mayHoldFields, type Upload } from "../../../schema/http/upload.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";

/** The media types in which a mistake in the fields is likelier than a file, unless the type lists them. */
const fieldTypes = ["application/json", "application/x-www-form-urlencoded", "multipart/form-data"];

interface Readings {
  asFields(): unknown;
  asFile(mimeType: string): unknown;
}

/** Reads a body as the request's fields if it fits them, and otherwise as the file. The node refuses what can be neither. */
export async function bindUpload(
  { body, contentType = "application/json" }: { body: Uint8Array; contentType: string | undefined },
  upload: Upload,
  index: TypeIndex,
  { asFields, asFile }: Readings,
): Promise<unknown> {
  const type = mediaTypeOf(contentType);
  if (!mayHoldFields(body, type, upload, index)) return asFile(type);
  try {
    return await asFields();
  } catch (error) {
    const { mimeTypes } = upload;
    const isFile = fieldTypes.includes(type) ? mimeTypes.includes(type) : allowsMediaType(mimeTypes, type);
    if (!isFile || body.length === 0) throw error;
    return asFile(type);
  }
}
