import { Body, Controller, HttpCode, NotFoundException, Post, UseGuards } from '@nestjs/common';
import { ApiBearerAuth, ApiProperty } from '@nestjs/swagger';
import { IsString, MaxLength } from 'class-validator';
import { Lockout, TokenAuthGuard } from 'nestjs-portcullis';

const DISCOUNTS = new Map([['WELCOME10', 10]]);

export class RedeemDto {
  @ApiProperty({ example: 'WELCOME10' })
  @IsString()
  @MaxLength(64)
  code!: string;
}

@ApiBearerAuth()
@Controller('coupons')
export class CouponsController {
  @Post('redeem')
  @HttpCode(200)
  @UseGuards(TokenAuthGuard)
  @Lockout({ failures: 10, window: '3m', lockFor: '10m', by: 'user' })
  redeem(@Body() { code }: RedeemDto): { percentOff: number } {
    const percentOff = DISCOUNTS.get(code.trim().toUpperCase());
    if (percentOff === undefined) throw new NotFoundException('There is no such coupon.');
    return { percentOff };
  }
}
