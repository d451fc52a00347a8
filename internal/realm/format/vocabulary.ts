import {
  PublicSchema_Scalar as Scalar,
  PublicSchema_Enum_Style as Style,
} from "../../../schema/proto/xyz/block/ftl/v1/schema_pb.ts";

export const maxSchemaBytes = 8 * 1024 * 1024;

export const scalars = {
  int: Scalar.INT,
  float: Scalar.FLOAT,
  string: Scalar.STRING,
  bool: Scalar.BOOL,
  bytes: Scalar.BYTES,
  time: Scalar.TIME,
  any: Scalar.ANY,
  unit: Scalar.UNIT,
} as const;

export const styles = { value: Style.VALUE, type: Style.TYPE, tagged: Style.TAGGED } as const;
