-- Replays script.txt on the board's pins, as replay.v does.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity replay is
end entity;

architecture bench of replay is
    signal clk : std_logic := '0';
    signal memr_n, memw_n : std_logic := '1';
    signal address : unsigned(19 downto 0) := (others => '0');
    signal data_in, data_out : unsigned(15 downto 0) := (others => '0');
    signal data_oe, memcs16_n, irq : std_logic;
begin
    board : entity work.hanboard port map (
        clk => clk, reset => '0', address => address, memr_n => memr_n, memw_n => memw_n,
        data_in => data_in, data_out => data_out, data_oe => data_oe, memcs16_n => memcs16_n, irq => irq);

    process
        file script : text open read_mode is "script.txt";
        variable entry : line;
        variable operation : unsigned(3 downto 0);
        variable at : unsigned(19 downto 0);
        variable value : unsigned(15 downto 0);
        variable steps, wrong : natural := 0;

        procedure tick is
        begin
            wait for 62 ns;
            clk <= '1';
            wait for 63 ns;
            clk <= '0';
        end procedure;

        procedure check(good : boolean) is
        begin
            if not good then
                wrong := wrong + 1;
            end if;
        end procedure;
    begin
        while not endfile(script) loop
            readline(script, entry);
            hread(entry, operation);
            hread(entry, at);
            hread(entry, value);
            if operation = 2 then
                for clock in 1 to to_integer(value) loop
                    check(irq = '0');
                    tick;
                end loop;
                check(irq = '1');
            else
                address <= at;
                if operation = 0 then
                    data_in <= value;
                    memw_n <= '0';
                else
                    memr_n <= '0';
                end if;
                tick;
                tick;
                check(operation = 0 or (data_oe = '1' and memcs16_n = '0' and data_out = value));
                memw_n <= '1';
                memr_n <= '1';
                tick;
            end if;
            steps := steps + 1;
        end loop;
        write(output, integer'image(steps) & " steps, " & integer'image(wrong) & " wrong" & LF);
        wait;
    end process;
end architecture;
